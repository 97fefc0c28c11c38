"""The measures of a French site: each tank's method decides which it can put a figure on."""

from pipelines._emissions.schemes.carbura.measures import BY_CARBURA, span_kg
from pipelines._emissions.schemes.common.measures import BY_OTHER_METHODS
from pipelines._emissions.schemes.common.savings import TankMeasures

savings = TankMeasures(BY_CARBURA, BY_OTHER_METHODS, span_kg)
