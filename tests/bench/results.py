"""Figures, the comparisons between them, and their statistics."""

import statistics
from dataclasses import dataclass


@dataclass(frozen=True)
class Series:
    """One subject's samples, a round each. The unit "ns" is shown at a readable scale."""

    subject: str
    samples: list[float]
    unit: str = "ns"

    @property
    def median(self) -> float:
        return statistics.median(self.samples)

    @property
    def spread(self) -> float | None:
        return spread_of(self.samples)


@dataclass(frozen=True)
class Row:
    """A figure, perhaps beside a peer's from the same rounds.

    A target bounds the ratio where there is a peer, else the figure itself.
    """

    work: str
    series: Series
    peer: Series | None = None
    at_most: float | None = None
    note: str = ""

    @property
    def ratios(self) -> list[float]:
        """Round by round, so that what slowed a whole round cancels."""
        if self.peer is None:
            return []
        pairs = zip(self.series.samples, self.peer.samples, strict=True)
        return [ours / theirs for ours, theirs in pairs]

    @property
    def ratio(self) -> float | None:
        return statistics.median(self.ratios) if self.peer else None

    @property
    def met(self) -> bool | None:
        if self.at_most is None:
            return None
        return (self.series.median if self.ratio is None else self.ratio) <= self.at_most


@dataclass(frozen=True)
class Outcome:
    """What came of one measurement."""

    name: str
    title: str
    rows: list[Row]
    seconds: float
    skipped: str | None = None
    failed: str | None = None


def spread_of(samples: list[float]) -> float | None:
    """Half the interquartile range, as a fraction of the median."""
    if len(samples) < 2:
        return None
    low, middle, high = statistics.quantiles(samples, n=4, method="inclusive")
    return (high - low) / 2 / middle if middle else None


def against(work: str, ours: Series, peers: list[Series], targets: dict[str, float]) -> list[Row]:
    """A row for each peer. `targets` is keyed by the peers' subjects."""
    return [Row(work, ours, peer, targets.get(peer.subject)) for peer in peers]
