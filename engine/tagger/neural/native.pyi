from typing import Any

from numpy.typing import NDArray

from spejdb.engine.tagger.neural.description import WordFeatures

def is_supported() -> bool: ...
def chances(
    network: NDArray[Any],
    vectors: NDArray[Any],
    sure: float,
    sharpness: float,
    wide: bool,
    windows: tuple[tuple[WordFeatures, ...], ...],
    /,
) -> list[bytes]: ...
