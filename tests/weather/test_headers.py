"""What the headers of an operator's own weather file are taken for."""

import pytest

from pipelines._ingest.parsing.layout.header_matching import matches_of
from pipelines._ingest.sources.vocabulary import vocabulary
from tests.support.weather_years import swiss, weather_of

HEADERS = {
    "tmax_c": """Température maxi (°C); Temp. maxi; T° maxi; Maxi (°C); T max; T. max [°C]; Tmax;
        Températures maximales; Température maximale sous abri; Höchstwert (°C); Tageshöchstwert;
        Tageshöchsttemperatur; Max. Lufttemperatur; Lufttemperatur Tagesmaximum; Höchste Temperatur;
        Maximale Temperatur (°C); Massima (°C); Temp. massima; Temperatura massima giornaliera;
        High Temp (°F); Hi Temp; Maximum air temperature; Highest temperature""",
    "tmin_c": """Température mini (°C); T° mini; Mini (°C); T min; Températures minimales;
        Tiefstwert (°C); Tagestiefsttemperatur; Min. Lufttemperatur; Tiefste Temperatur; Minima;
        Temp. minima; Low Temp; Lowest temperature""",
    "temperature_c": """Température moyenne (°C); Temperatur Mittel; Temperatura media; Mean temp""",
    "wind_m_s": """Vent moyen (km/h); Vitesse du vent (m/s); Wind Mittel (m/s); Vento medio (m/s);
        Mittlere Windgeschwindigkeit [km/h]; Average wind speed (mph)""",
    "pressure_hpa": "Pression station (hPa); Luftdruck QFE; Pressione (hPa); Station pressure",
    None: """Vent maxi (m/s); Vent maximal (km/h); Vitesse maximale du vent (m/s); Vent maximum;
        Vent rafales (km/h); Pointe de vent (km/h); Wind Spitze (m/s); Wind Höchstwert (m/s);
        Maximale Windgeschwindigkeit (km/h); Wind Böen (km/h); Vento massimo (m/s); Vent mini (m/s);
        Velocità massima del vento (km/h); Raffiche di vento (km/h); Wind gusts (mph);
        Peak wind (m/s); High wind speed (m/s); Wind (max) [m/s];
        Pression niveau de la mer (hPa); Luftdruck Meeresspiegel; Luftdruck NN (hPa); Pression maxi;
        Reduzierter Luftdruck; Pressione s.l.m. (hPa); Pressione ridotta; Sea-level pressure (hPa);
        Température du sol maxi; Température de l'eau (°C); Température mini gazon; Temp min 5 cm;
        Bodentemperatur Maximum; Temperatur Wasser max; Temperatura massima del suolo;
        Temperatura acqua; Water temperature max (°C); Soil temp; Dew point high (°C);
        Point de rosée maxi (°C); Taupunkt Maximum; Temperatura di rugiada; Température ressentie maxi;
        Humidité maxi (%); Umidità minima; Humidity high; Rayonnement maxi (W/m²)""",
}


@pytest.mark.parametrize("field", HEADERS)
def test_a_header_is_taken_for_its_own_quantity_or_for_none(field):
    def taken_for(header):
        return next((m.field.name for m in matches_of(header, vocabulary("weather"))), None)

    taken = {header: taken_for(header) for header in map(str.strip, HEADERS[field].split(";"))}
    assert taken == dict.fromkeys(taken, field)


def test_the_mean_wind_is_read_beside_its_maximum(depot):
    header = "Date;Température maxi (°C);Température mini (°C);Vent maxi (m/s);Vent moyen (km/h)"
    weather = weather_of(swiss(depot).log("weather/a.csv", f"{header}\n23/07/2023;26,5;14;12;9\n"))
    assert (weather.hot_days, weather.mean_wind_m_s) == (1, 2.5)
    assert weather.air_temperature_c(weather.days[203].day) == (26.5 + 14) / 2
