"""The schemes by the name that ``site.toml`` gives them."""

from pipelines._emissions.declaration.model import Scheme
from pipelines._emissions.schemes.carbura.scheme import CARBURA
from pipelines._emissions.schemes.france.scheme import FRANCE

SCHEMES: dict[str, Scheme] = {"carbura": CARBURA, "france": FRANCE}
