"""The one place where a method and a bound are chosen. Start reading at `choose`."""

import math
from collections.abc import Callable, Hashable
from functools import partial
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from nhpp_lib._arguments import MAX_EVENTS, Floats, Span, past_events
from nhpp_lib._numerics.bounds.envelope import Envelope, Unbounded, proved_envelope
from nhpp_lib._numerics.bounds.estimated import estimate_in_space, estimate_in_time, pole_envelope
from nhpp_lib._numerics.bounds.interval import Untraceable
from nhpp_lib._numerics.bounds.survey import Survey
from nhpp_lib._numerics.bounds.verify import require_below, require_rate_as_far_as_known
from nhpp_lib._numerics.functions import UserFunction
from nhpp_lib._numerics.gaps.local_bounds import next_under_proved_bounds
from nhpp_lib._numerics.gaps.one_by_one import NextEvent, can_be_traced, one_by_one
from nhpp_lib._numerics.gaps.outlook import Run
from nhpp_lib._numerics.snapshots import Snapshot, snapshot
from nhpp_lib._numerics.steps import StepBound
from nhpp_lib.algorithms.branching import branch, draw_immigrants
from nhpp_lib.algorithms.clusters import thomas_clusters
from nhpp_lib.algorithms.cox import rate_then_events
from nhpp_lib.algorithms.first_events import HORIZON, first_by_inversion, first_by_stretches
from nhpp_lib.algorithms.gap_inversion import invert_in_one_pass, next_by_inversion, race
from nhpp_lib.algorithms.inversion import invert
from nhpp_lib.algorithms.ogata import next_under_given_bound, thin_side_by_side
from nhpp_lib.algorithms.pixels import PixelSampler
from nhpp_lib.algorithms.renewal import add_gaps
from nhpp_lib.algorithms.spatial_thinning import thin_in_window
from nhpp_lib.algorithms.step_thinning import thin_under_steps
from nhpp_lib.algorithms.thinning import Bounded, thin_under_bound
from nhpp_lib.batch import Batch, Sampler
from nhpp_lib.models.history.base import HistoryModel
from nhpp_lib.models.history.conditional_intensity import ConditionalIntensity
from nhpp_lib.models.history.hawkes import Hawkes
from nhpp_lib.models.history.renewal import Renewal
from nhpp_lib.models.history.self_correcting import SelfCorrecting
from nhpp_lib.models.limits import check_limits
from nhpp_lib.models.protocol import ClosedForms
from nhpp_lib.models.random_rates import Cox, Thomas
from nhpp_lib.models.raster import Raster
from nhpp_lib.models.rate import Rate, RateLike, as_function, as_model, as_rate, period_of
from nhpp_lib.models.time_change import has_closed_forms, time_change
from nhpp_lib.plans import Plan
from nhpp_lib.windows.base import Window
from nhpp_lib.windows.regions import Region, as_region

Model: TypeAlias = RateLike | HistoryModel | Cox | Thomas
Proof: TypeAlias = Envelope | Untraceable | Unbounded
NO_EVENTS = np.empty(0)
PLANS_KEPT = 4
_recent_plans: dict[Hashable, Plan] = {}

EMPTY = "the region is empty, so there are no events"
CLOSED_FORMS = "the rate's integral has a closed form, so no bound is needed"
NO_BOUND = "no useful bound was found, as at a pole, so the rate is integrated numerically"
PROVED_STEPS = "interval arithmetic bounds the rate above and below on each of many cells"
SAMPLED_STEPS = "the rate cannot be evaluated on intervals, so its bound is estimated from samples"
CAPPED_POLE = "the rate has a pole, which is capped in cells that hold at most 1e-6 of the mean"
GIVEN_BOUND = "no bound could be proved, so the one given is used, and checked at each candidate"
PIXELS = "the rate is constant on each pixel, so points are counted, then placed"
CLUSTERS = "each parent that matters, however far outside, is found through its eldest child"
RANDOM_RATE = "each path's rate is drawn, then planned for; the proof is judged on a trial draw"
INDEPENDENT_GAPS = "the gaps of a renewal process can be drawn directly, and added up"
CLOSED_GAPS = "the intensity's integral over a gap has a closed form, so no bound is needed"
FAMILIES = "events only add to the intensity, so each has a Poisson family of its own"
KNOWN_BOUND = "the model knows a bound that holds until the next event, or until it expires"
LOCAL_PROOF = "each gap gets bounds by interval arithmetic; failing that, it is sampled"
LOCAL_GIVEN = "the model's own bound is used, and checked at each candidate"


def plan(
    model: Model, where: Region, *, bound: RateLike | None = None, history: ArrayLike | None = None
) -> Plan:
    """Choose and prepare what `simulate` would do, to read it or to draw from it many times.

    Parameters
    ----------
    model, where, bound, history
        As for `simulate`, which also lists the errors and the warning.

    Returns
    -------
    Plan
        It has ``.draw(size=None, rng=None)``, ``.method`` and ``.proved``.

    Notes
    -----
    A plan holds bounds on the function as it was. If you change a variable that the function
    reads, make a new plan.

    Examples
    --------
    >>> growth = plan(lambda t: 1.01**t, (0, 140))
    >>> growth
    Method: thinning
    Why: interval arithmetic bounds the rate above and below on each of many
         cells
    Proved: yes
    Candidates for each event: about 1
    >>> rng = np.random.default_rng(1)
    >>> round(sum(len(growth.draw(rng=rng)) for _ in range(1000)) / 1000, -2)
    300.0
    """
    return choose(model, where, bound, history, MAX_EVENTS)


def choose(
    model: Model,
    where: Region,
    bound: RateLike | None,
    history: ArrayLike | None,
    max_events: float,
) -> Plan:
    """Each kind of model has one branch here. A path may have a mean of up to `max_events`."""
    model, region = as_model(model), as_region(where)
    if isinstance(region, Window):
        if isinstance(model, HistoryModel):
            raise TypeError(f"{model} is a model with history: it takes (a, b), not a window")
        if history is not None:
            raise TypeError(f"history is for an interval of time, not for {region}; omit it")
        if isinstance(model, Cox):
            return _cox(model, region, bound, max_events)
        if isinstance(model, Raster | Thomas):
            if bound is not None:
                raise TypeError(f"{model} is simulated exactly with no bound; omit bound")
            return _pixels(model, region) if isinstance(model, Raster) else _thomas(model, region)
        return _in_space(as_function(model), region, bound, max_events)
    past = NO_EVENTS if history is None else past_events(history, region[0])
    if isinstance(model, HistoryModel):
        return choose_with_history(model, *region, past, bound=bound, max_events=max_events)
    if isinstance(model, Cox):
        _refuse_history(model, past)
        return _cox(model, region, bound, max_events)
    return _in_time(as_rate(model), *region, bound, max_events)


def choose_or_recall(model: Model, where: Region, max_events: float) -> Plan:
    """As `choose`; but in a loop, a rate in time that cannot have changed is planned for once."""
    state, region = model if isinstance(model, ClosedForms) else snapshot(model), as_region(where)
    if state is None or type(region) is not tuple:
        return choose(model, region, None, None, max_events)
    if (chosen := _recent_plans.get(request := (state, region, max_events))) is None:
        frozen = state.function() if isinstance(state, Snapshot) else model
        chosen = choose(frozen, region, None, None, max_events)
        # Any other plan may have come with a warning, which each call must give.
        if chosen.reason in (CLOSED_FORMS, PROVED_STEPS):
            if len(_recent_plans) >= PLANS_KEPT:
                _recent_plans.clear()
            _recent_plans[request] = chosen
    return chosen


def choose_first(
    model: Model, n: int, start: float, past: Floats
) -> Callable[[int, np.random.Generator], Batch]:
    """The method for `first_events`, as a function of the number of paths and a generator."""
    model = as_model(model)
    if isinstance(model, HistoryModel):
        sampler = choose_with_history(model, start, math.inf, past, n=n).sampler
        return lambda paths, rng: sampler(paths, rng, math.inf)
    if isinstance(model, Cox):
        _refuse_history(model, past)
        sampler = partial(rate_then_events, model, partial(_first_sampler, n=n, start=start), ())
        return lambda paths, rng: sampler(paths, rng, math.inf)
    rate = as_rate(model)
    if isinstance(rate, ClosedForms):
        return partial(first_by_inversion, rate, n, start)
    return partial(
        first_by_stretches, lambda a, b, most: _in_time(rate, a, b, None, most).sampler, n, start
    )


def choose_thinning(
    rate: Rate, a: float, b: float, bound: RateLike | None, floor: RateLike | None
) -> Plan:
    """The bound for `thinning`, which uses the one given even where it could prove a better."""
    if has_closed_forms(rate):
        time_change(rate, a, b)
    check_limits(rate, a, b, bound, floor)
    if a == b:
        return _inversion(rate, a, b, EMPTY)
    if bound is not None:
        return _given_bound(rate, a, b, bound, floor)
    return _without_closed_forms(rate, a, b, None, MAX_EVENTS)


# A Poisson process in time


def _in_time(rate: Rate, a: float, b: float, bound: RateLike | None, max_events: float) -> Plan:
    if bound is not None:
        check_limits(rate, a, b, bound, None)
    if a == b:
        return _inversion(rate, a, b, EMPTY)
    if has_closed_forms(rate):
        return _inversion(rate, a, b, CLOSED_FORMS)
    return _without_closed_forms(rate, a, b, bound, max_events)


def _without_closed_forms(
    rate: Rate, a: float, b: float, bound: RateLike | None, max_events: float
) -> Plan:
    function, period = rate.function, period_of(a, b, rate)
    proof = _try_to_prove(function, period, max_events)
    if isinstance(proof, Envelope):
        return _step_thinning(function, proof, PROVED_STEPS)
    if bound is not None:
        return _given_bound(rate, a, b, bound, None)
    if isinstance(proof, Untraceable):
        guess = estimate_in_time(function, period, proof, max_events)
        if guess is not None:
            return _step_thinning(function, guess, SAMPLED_STEPS)
    return _inversion(rate, a, b, NO_BOUND)


def _try_to_prove(function: UserFunction, window: Window, max_events: float) -> Proof:
    """Return a proved envelope, or the reason that there is none."""
    try:
        return proved_envelope(function, window, max_events)
    except (Untraceable, Unbounded) as reason:
        return reason


def _inversion(rate: Rate, a: float, b: float, reason: str) -> Plan:
    change = time_change(rate, a, b)
    return Plan("inversion", reason, partial(invert, change), change.proved)


def _step_thinning(function: UserFunction, envelope: Envelope, reason: str) -> Plan:
    steps = StepBound(function, envelope)
    sampler = partial(thin_under_steps, steps)
    return Plan("thinning", reason, sampler, envelope.proved, partial(_cost, steps.total, steps))


def _given_bound(rate: Rate, a: float, b: float, bound: RateLike, floor: RateLike | None) -> Plan:
    below = None if floor is None else as_function(floor, "floor")
    given = Bounded(rate.function, period_of(a, b, rate), as_function(bound, "bound"), below)
    change = time_change(as_rate(bound), a, b)
    sampler = partial(thin_under_bound, given, change)
    return Plan("thinning", GIVEN_BOUND, sampler, False, partial(_cost, change.total, given))


def _cost(candidates: float, rate: StepBound | Bounded) -> float:
    mean = rate.mean()
    if candidates <= mean:
        return 1.0
    return candidates / mean if mean else math.inf


# A Poisson process in space


def _in_space(
    rate: UserFunction, window: Window, bound: RateLike | None, max_events: float
) -> Plan:
    given = None if bound is None else Bounded(rate, window, as_function(bound, "bound"))
    if window.volume == 0:
        return Plan("thinning", EMPTY, partial(_nothing, window.dimension))
    if given is not None:
        require_rate_as_far_as_known(Survey(rate, window))
        require_below(rate, given.bound, window)
    proof = _try_to_prove(rate, window, max_events)
    if given is not None and not isinstance(proof, Envelope):
        return _given_bound_in_space(given)
    envelope, reason = _envelope_in_space(rate, window, proof, max_events)
    steps = StepBound(rate, envelope)
    sampler = partial(thin_in_window, steps, None)
    return Plan("thinning", reason, sampler, envelope.proved, partial(_cost, steps.total, steps))


def _given_bound_in_space(given: Bounded) -> Plan:
    """The candidates are a Poisson process too, and are drawn under an envelope of their own."""
    proof = _try_to_prove(given.bound, given.window, math.inf)
    envelope, _ = _envelope_in_space(given.bound, given.window, proof, math.inf)
    steps = StepBound(given.bound, envelope)
    sampler = partial(thin_in_window, steps, given)
    return Plan("thinning", GIVEN_BOUND, sampler, False, partial(_cost, steps.total, given))


def _envelope_in_space(
    function: UserFunction, window: Window, proof: Proof, max_events: float
) -> tuple[Envelope, str]:
    if isinstance(proof, Envelope):
        return proof, PROVED_STEPS
    if isinstance(proof, Unbounded):
        try:
            return pole_envelope(function, window, max_events), CAPPED_POLE
        except Untraceable as reason:
            proof = reason
    return estimate_in_space(function, window, proof, max_events), SAMPLED_STEPS


def _nothing(dimension: int, paths: int, rng: np.random.Generator, max_events: float) -> Batch:
    return Batch(np.empty((0, dimension)), np.zeros(paths, dtype=np.intp))


def _pixels(raster: Raster, window: Window) -> Plan:
    sampler = PixelSampler(raster, window)
    return Plan("pixels", PIXELS, sampler, cost=sampler.cost)


# Models with history


def choose_with_history(
    model: HistoryModel,
    a: float,
    b: float,
    past: Floats,
    method: Literal["fastest", "thinning", "inversion"] = "fastest",
    *,
    n: float = math.inf,
    bound: RateLike | None = None,
    max_events: float = MAX_EVENTS,
) -> Plan:
    """The method for a model with history, on (a, b]; or, if b is inf, for the first `n` events."""
    if bound is not None and not (isinstance(model, Hawkes) and isinstance(model.baseline, Rate)):
        raise TypeError(f"{model} is a model with history: it takes (a, b), and no bound")
    if isinstance(model, ConditionalIntensity):
        return _event_by_event(model, Run.on(model.function, a, b, past), n, method)
    if isinstance(model, Renewal):
        sampler = partial(add_gaps, model, method == "inversion", model.state_at(a, past), a, b, n)
        return Plan("independent gaps", INDEPENDENT_GAPS, sampler)
    if not isinstance(model, Hawkes | SelfCorrecting):
        raise TypeError(f"there is no method for {model}; write it as a ConditionalIntensity")
    state, rate = model.state_at(a, past), model.baseline_rate
    if isinstance(model, SelfCorrecting) and method != "thinning":
        sampler = partial(invert_in_one_pass, model, state, a, b, n)
        return Plan("gap inversion", CLOSED_GAPS, sampler)
    if n < math.inf:
        baseline = Plan("inversion", CLOSED_FORMS, _first_sampler(rate, int(n), a))
    elif method == "inversion":
        baseline = _inversion(rate, a, b, CLOSED_FORMS)
    else:
        baseline = _in_time(rate, a, b, bound, max_events)
    immigrants = partial(draw_immigrants, model, baseline.sampler, state, a, b)
    if method == "thinning" or isinstance(model, SelfCorrecting):
        sampler = partial(thin_side_by_side, model, immigrants, state, a, b)
        return Plan("Ogata's thinning", KNOWN_BOUND, sampler, baseline.proved, None)
    if method == "inversion" or n < math.inf:
        sampler = partial(race, model, immigrants, state, a, b, n)
        return Plan("gap inversion", CLOSED_GAPS, sampler, baseline.proved)
    reason = f"{FAMILIES}. The immigrants come by {baseline.method}: {baseline.reason}"
    return Plan(
        "branching", reason, partial(branch, model, immigrants, state, a, b), baseline.proved
    )


def _event_by_event(model: ConditionalIntensity, run: Run, n: float, method: str) -> Plan:
    def sampler(next_event: NextEvent) -> Sampler:
        return partial(one_by_one, next_event, run, n, HORIZON)

    traced = partial(can_be_traced, run)
    if method == "inversion":
        return Plan("gap inversion", NO_BOUND, sampler(next_by_inversion), traced)
    if model.bound is None:
        return Plan(
            "Ogata's thinning", LOCAL_PROOF, sampler(next_under_proved_bounds), traced, None
        )
    given = partial(next_under_given_bound, model.bound)
    return Plan("Ogata's thinning", LOCAL_GIVEN, sampler(given), False, None)


def _first_sampler(model: Model, n: int, start: float) -> Sampler:
    first = choose_first(model, n, start, NO_EVENTS)
    return lambda paths, rng, max_events: first(paths, rng)


# Random rates


def _cox(model: Cox, region: Span | Window, bound: RateLike | None, max_events: float) -> Plan:
    def plan_for(rate: Model) -> Plan:
        return choose(rate, region, bound, None, max_events)

    row_shape = (region.dimension,) if isinstance(region, Window) else ()
    sampler = partial(rate_then_events, model, lambda rate: plan_for(rate).sampler, row_shape)

    def trial_is_proved() -> bool:
        return plan_for(model.draw_rate(np.random.default_rng(0))).proved

    return Plan("a rate for each path", RANDOM_RATE, sampler, trial_is_proved, None)


def _thomas(model: Thomas, window: Window) -> Plan:
    sampler = partial(thomas_clusters, model, window)
    return Plan("clusters", CLUSTERS, sampler, cost=None)


def _refuse_history(model: Cox, past: Floats) -> None:
    if len(past):
        raise ValueError(
            f"history would change which rates are likely, and {model} cannot tell how; "
            "omit it, and let draw_rate draw from the law of the rate given those events"
        )
