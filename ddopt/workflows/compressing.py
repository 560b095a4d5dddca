"""From an array and a ceiling to the best file that meets it."""

import functools
import math

import numpy as np

from ddopt.compressor import control, exact
from ddopt.compressor.control import Goal
from ddopt.compressor.encoder import Encoder, File, outlook
from ddopt.compressor.families import Family, FiniteFamilies, RealFamilies
from ddopt.compressor.limit import Bound, least_distortion
from ddopt.compressor.pricing import Pricing
from ddopt.model.compression import Compression
from ddopt.theory.rate_distortion import at_rate, highest_rate
from quantizer.toolkit import FiniteSource, InputError, ScalarSource, Source, header_of, note

_SHORTEST_CODE = 1500  # numbers. With fewer, a graph's node counts cost more than the code gains
_SURE_GAIN = 0.15  # dB over the scalar outlook, beyond which no scalar file need be made
_SAME_LAW = 0.15  # dB between two bounds, which sampling alone can explain


def _decibels(above: float | None, below: float | None) -> float | None:
    return (
        10 * (math.log10(above) - math.log10(below))
        if above and below and above > 0 < below
        else None
    )


class Compressor:
    """Tries a constant, exact coding, a code and scalar quantization, and keeps the best file."""

    def __init__(self, encoder: Encoder, goal: Goal, source: Source | None) -> None:
        self.encoder, self.goal, self.source, self.numbers = encoder, goal, source, encoder.numbers

    @functools.cached_property
    def _families(self) -> RealFamilies | FiniteFamilies:
        if isinstance(self.source, FiniteSource):
            return FiniteFamilies(self.numbers, self.source)
        assert isinstance(self.source, ScalarSource | None)
        return RealFamilies(self.numbers, self.source)

    def _rank(self, file: File) -> tuple[float, float, int]:
        return self.goal.rank(file, self.numbers.count)

    def _ends(self) -> tuple[Pricing, list[Pricing]]:
        """The model of no bits, and those of the least distortion."""
        numbers = self.numbers
        if isinstance(self.source, FiniteSource) and isinstance(self._families, FiniteFamilies):
            return self._families.plain(0.0), [
                self._families.plain(1e9 / np.ptp(self.source.table))
            ]
        if numbers.least == numbers.most:
            return exact.constant(numbers.least, True), []
        return exact.constant(float(np.mean(numbers.sample[1]))), list(exact.lossless(numbers))

    @functools.cached_property
    def _effort(self) -> float:
        """Where the scalar family meets the goal, roughly. Models are compared there."""
        goal, families = self.goal, self._families
        start = goal.rate if goal.rate is not None else families.effort_for(goal.distortion or 0.0)
        if isinstance(families, FiniteFamilies):
            return start
        start = min(max(start, -300), 40)
        rough = control.choose(self.numbers, families.best(start, False), goal, 1, start, 1, 0.05)
        return rough.effort if rough else start

    @functools.cached_property
    def _scalar(self) -> Family:
        return self._families.best(self._effort, False)

    def _scalar_gain(self, file: File) -> float | None:
        """By the outlook of a scalar file of the same size."""
        goal = Goal(rate=8 * len(file.data) / self.numbers.count)
        choice = control.choose(
            self.numbers, self._scalar, goal, 1, self._effort, 1, 0.004 / max(goal.rate or 1, 1)
        )
        if choice is None:
            return None
        spare, pricing = (goal.rate or 0) - choice.outlook.rate, choice.pricing
        shared = choice.distortion - min(spare, 0.01) * math.log(2) / pricing.t * pricing.unit
        return _decibels(shared, file.distortion)

    @functools.cached_property
    def _outcome(self) -> tuple[File, float | None]:
        numbers, goal, encoder = self.numbers, self.goal, self.encoder
        nothing, everything = self._ends()
        smallest = encoder.encode(nothing)
        files, budget = [smallest], (goal.rate or math.inf) * numbers.count / 8
        if (
            not smallest.distortion
            or len(smallest.data) >= budget
            or (goal.rate is None and self._rank(smallest)[0] == 1)
        ):
            return smallest, 0.0
        rates = [outlook(numbers, pricing).rate for pricing in everything]
        if rates and min(rates) < 1.05 * (goal.rate or math.inf) + 200 / numbers.count:
            files.append(finest := encoder.encode(everything[int(np.argmin(rates))]))
            if goal.rate is not None and len(finest.data) <= budget:
                return finest, 0.0
        gain = None
        if goal.distortion != 0 and self._scalar.least < self._scalar.most:
            if numbers.count >= _SHORTEST_CODE:
                coded = self._families.best(self._effort, True)
                files += control.meet(encoder, coded, goal, self._effort)
            best = min(files, key=self._rank)
            gain = self._scalar_gain(best) if best.coded else None
            if gain is None or gain < _SURE_GAIN or self._rank(best)[0] > 1:
                files += control.meet(encoder, self._scalar, goal, self._effort)
        if (
            not isinstance(self.source, FiniteSource)
            and budget > 8 * numbers.count
            and (goal.rate or self._rank(min(files, key=self._rank))[0] > 1)
        ):
            files.append(encoder.encode(exact.verbatim()))
        best = min(files, key=self._rank)
        return best, gain if best.coded else 0.0

    def file(self) -> bytes:
        best, numbers = self._outcome[0], self.numbers
        if self._rank(best)[0] > 1 and self.goal.rate is None:
            raise InputError(
                f"no file reaches that distortion: the least for {self.source} on this data is "
                f"{best.distortion:.6g}"
            )
        if self._rank(best)[0] > 1:
            rate = 8 * len(best.data) / numbers.array.size
            note(
                "the header alone exceeds the rate, so this is the smallest file: "
                f"{len(best.data)} "
                f"bytes, or {rate:.4g} bits for each value, all of which come back as one constant"
            )
        return best.data

    def _estimate(self, file: File) -> Bound:
        numbers, source = self.numbers, self.source
        rate = 8 * len(file.data) / numbers.count
        if isinstance(source, FiniteSource) and isinstance(self._families, FiniteFamilies):
            own = self._families.source
            if own is None or rate >= self._families.top:
                return Bound(float(self._families.weights @ source.table.min(axis=1)))
            return Bound(at_rate(own, rate).distortion)
        if not file.distortion:
            return Bound(0.0)
        model = header_of(file.data).model
        error = math.sqrt(file.distortion) if model.palette is not None else model.step / 2
        found = least_distortion(numbers, model, rate, error)
        if source is not None and found.distortion and rate < highest_rate(source):
            named = at_rate(source, rate).distortion * numbers.variance / numbers.parts
            if abs(_decibels(named, found.distortion) or 0) < _SAME_LAW:
                return Bound(named)
        return found

    def _bound(self, file: File) -> Bound:
        """A named law's bound counts only if the data's own agrees with it."""
        found = self._estimate(file)
        if (found.distortion or 0) > file.distortion * (1 + 1e-9):
            return Bound(None, "the file does better than the estimate for independent values")
        return found

    def figures(self) -> Compression:
        (file, gain), numbers = self._outcome, self.numbers
        bound, reason = self._bound(file)
        distortion = numbers.parts * file.distortion
        symbols = isinstance(self.source, FiniteSource)
        return Compression(
            values=numbers.array.size,
            bytes=len(file.data),
            rate=8 * len(file.data) / numbers.array.size,
            distortion=distortion,
            snr_db=None if symbols else _decibels(numbers.variance, distortion),
            bound_distortion=bound and numbers.parts * bound,
            gap_db=_decibels(file.distortion, bound),
            gain_over_scalar_db=gain,
            coded=file.coded,
            no_bound_reason=reason,
        )
