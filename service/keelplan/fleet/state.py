"""All that a fleet remembers. This is what a snapshot stores, so a change here is a change of stored format."""

from dataclasses import dataclass, field

from keelplan.domain.outputs import PlanRisk, Revision, ViolationOutput, WarningOutput
from keelplan.domain.scenario import Metric
from keelplan.fleet.advice import Threat
from keelplan.fleet.tracker import NEVER as NEVER
from keelplan.fleet.tracker import Tracker
from keelplan.forecast.cost import Charge
from keelplan.forecast.situation import Situation
from keelplan.planning.opportunities.idea import Idea
from keelplan.planning.request import Answer


@dataclass(frozen=True, slots=True)
class Solve:
    """A repair that the fleet is waiting for."""

    ticket: int
    cause: str
    metric: Metric
    cost_budget: float
    asked_for: bool = False  # by the scheduler
    second_look: bool = False  # at violations that an earlier repair could not remove
    stale_answers: int = 0
    offers: tuple[str, ...] = ()  # spot orders to take, if one pays
    improves: bool = False  # on the waiting proposal, after good news
    asked: float | None = None  # when


@dataclass(frozen=True, slots=True)
class Proposal:
    revision: Revision
    answer: Answer
    reason: str
    stale: str | None = None  # why it can no longer be approved
    solve: Solve | None = None  # that it answers
    alternatives: list[Answer] | None = None  # behind those of the revision; None until they have been looked for

    @property
    def asked(self) -> float | None:
        """When the search for it began."""
        return self.solve.asked if self.solve else None


@dataclass(frozen=True, slots=True)
class Enquiry:
    """Advice that the fleet has asked for."""

    ticket: int
    revision: int  # the one in force, for its risks, or a proposed one, for its alternatives


@dataclass(slots=True)
class Outlook:
    """What is known of the risks of the plan in force."""

    revision: int | None = None  # that they were last asked for
    asked: float = NEVER
    due: float = NEVER  # when to ask again
    overtaken: int = 0  # answers in a row that news has overtaken
    risk: PlanRisk | None = None
    threats: list[Threat] = field(default_factory=list)
    told: PlanRisk | None = None  # the latest that was an output
    warnings: dict[str, WarningOutput] = field(default_factory=dict)  # by the key of the violation that they warn of


@dataclass(frozen=True, slots=True)
class Opportunity:
    idea: Idea
    warning: WarningOutput


@dataclass(slots=True)
class OpportunityBook:
    open: dict[int, Opportunity] = field(default_factory=dict)  # by number
    endings: dict[int, str] = field(default_factory=dict)  # of the latest that were resolved
    wants_look: bool = False
    looked: float = NEVER  # for new ones
    checked: float = NEVER  # the open ones
    check_due: float = NEVER


@dataclass(frozen=True, slots=True)
class Unscheduled:
    at: float  # when the tank passes its limit, as last told
    warning: WarningOutput


@dataclass(slots=True)
class Memory:
    """What outlives a replaced scenario."""

    last_revision: int = 0
    outputs: int = 0
    tickets: int = 0
    opportunities: int = 0
    # Advice has its own counts, so that it changes the id of no other output.
    enquiries: int = 0
    risk_outputs: int = 0
    # Only the latest is remembered, and for good: a restart resets nothing, and going back to an older file works.
    scenario_file: str | None = None
    # Ids in two generations, the older dropped when the newer is full.
    position_ids: list[dict[str, None]] = field(default_factory=lambda: [{}, {}])
    other_ids: list[dict[str, None]] = field(default_factory=lambda: [{}, {}])


@dataclass
class FleetState:
    situation: Situation
    in_force: Revision
    # The plan in force as it was forecast when it took over, but for what `undisturbed_calls` holds.
    undisturbed: list[Charge]
    memory: Memory
    trackers: dict[str, Tracker] = field(default_factory=dict)
    first_fix: float | None = None
    latest: dict[str, float] = field(default_factory=dict)  # time of the newest word on each zone, order and pin
    violations: dict[str, ViolationOutput] = field(default_factory=dict)
    warnings: dict[str, WarningOutput] = field(default_factory=dict)
    accepted: dict[str, float] = field(default_factory=dict)  # violations that need no repair unless they grow
    news_since_solve: bool = False  # that could allow a better repair
    solve: Solve | None = None
    proposal: Proposal | None = None
    stale_reasons: dict[int, str] = field(default_factory=dict)  # of the latest proposals that were replaced
    offers: list[str] = field(default_factory=list)  # spot orders that have come in and have not been looked at
    forgotten_until: float = NEVER  # with a rolling horizon
    enquiry: Enquiry | None = None
    outlook: Outlook = field(default_factory=Outlook)
    undisturbed_calls: dict[str, Charge] = field(default_factory=dict)
    obstacles: dict[str, str] = field(default_factory=dict)  # by violation, from a search that changed nothing
    turned_down: Answer | None = None  # the latest proposal that the scheduler rejected
    opportunities: OpportunityBook = field(default_factory=OpportunityBook)
    unscheduled: dict[str, Unscheduled] = field(default_factory=dict)  # by the key of the violation that it would be

    def open_warnings(self) -> list[WarningOutput]:
        return [
            *self.warnings.values(),
            *self.outlook.warnings.values(),
            *(tank.warning for tank in self.unscheduled.values()),
            *(opportunity.warning for opportunity in self.opportunities.open.values()),
        ]

    @property
    def waiting_proposal(self) -> Proposal | None:
        """The one that can still be approved."""
        return self.proposal if self.proposal and not self.proposal.stale else None
