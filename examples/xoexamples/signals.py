"""Real time series for the signals page: `SAMPLES["co2"].data()`. Sources and terms are in data/README.md."""

from dataclasses import dataclass
from importlib.resources import files


@dataclass(frozen=True)
class Sample:
    name: str
    title: str
    label: str  # the quantity and its unit, for an axis
    note: str
    credit: str

    def data(self) -> bytes:
        """A CSV file with a header, a column of times and a column of values."""
        return (files(__package__) / "data" / f"{self.name}.csv").read_bytes()


_SAMPLES = (
    Sample(
        "nile",
        "The Nile at Aswan",
        "Flow (10⁸ m³ a year)",
        "A century of yearly flows. The level drops near 1898.",
        "Cobb (1978), public domain",
    ),
    Sample(
        "co2",
        "CO₂ at Mauna Loa",
        "CO₂ (ppm)",
        "Weekly means from 1958 to 2001: a rising trend and a yearly cycle. 59 weeks have no reading.",
        "Keeling and Whorf (2004), public domain",
    ),
    Sample(
        "sunspots",
        "Sunspots",
        "Sunspot number",
        "Yearly numbers from 1700 to 2008. The cycle lasts about 11 years, but its length and height vary.",
        "NOAA National Geophysical Data Center, public domain",
    ),
    Sample(
        "elnino",
        "El Niño",
        "Sea temperature (°C)",
        "Monthly means off Peru from 1950 to 2010. The warm spells of 1983 and 1997 stand out from the seasons.",
        "NOAA National Weather Service, public domain",
    ),
)
SAMPLES: dict[str, Sample] = {sample.name: sample for sample in _SAMPLES}
