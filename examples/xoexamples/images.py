"""Grey images for the images page: `SAMPLES["camera"].data()`. Sources and terms are in data/images/README.md."""

from dataclasses import dataclass
from importlib.resources import files


@dataclass(frozen=True)
class Sample:
    name: str
    title: str
    credit: str

    def data(self) -> bytes:
        """A PNG file."""
        return (files(__package__) / "data" / "images" / f"{self.name}.png").read_bytes()


_SAMPLES = (
    Sample("camera", "Camera", "Lav Varshney, CC0"),
    Sample("text", "Text", "Wikipedia, public domain"),
    Sample("horse", "Horse", "Andreas Preuss, CC0"),
    Sample("microaneurysms", "Microaneurysms", "HRF Image Database, Andreas Maier, CC0"),
)
SAMPLES: dict[str, Sample] = {sample.name: sample for sample in _SAMPLES}
