"""Every number that `auto` decides by, and why."""

# Whether to make tables at all.
MOST_ENTRIES = 30_000_000  # more take seconds to fill, which the race would put to better use
BYTES_PER_ENTRY = 48  # through tabulation, simplification and both engines of the probe

# A model of rules and sums goes to `cpsat` at once, unless it has this few assignments.
TINY_BITS = 16  # then the probe is done before a worker has started
OPENING_SECONDS = 0.5  # `andor` has the core that `cpsat` leaves idle while it presolves
LEAD_SECONDS = 2.0  # `cpsat` has every core for this long; most such models need no more

# Independent parts.
LEAST_PART = 20  # variables; a smaller component is not worth a start of its own
MOST_PARTS = 200  # each has a probe of its own, so smaller ones go together
FIRST_PART_SECONDS = 1.0  # every part should have a solution before any takes long
PART_GROWTH = 4  # a part starts afresh each turn, so earlier turns waste at most a third

# The probe. Its effort is counted in work, so that it is repeatable: about a tenth of a second.
ANDOR_WORK = 6e7
DFBB_WORK = 30_000_000
ANDOR_MEMORY = 0.5  # of all; it keeps its tables during the race, which gets the rest
DFBB_MEMORY = 0.25  # beside `andor` and the flat tables

# The kind of network.
SAMPLED_COSTS = 100_000  # enough to tell a few weights from many
FEW_WEIGHTS = 8  # a core-guided solver works one level of weight at a time
USEFUL_RELAXATION = 0.5  # of the best cost; one that cannot reach this only slows the search
CLAUSAL_HARD_SHARE = 0.5  # from here up, learning clauses pays more than soft bounds do
SAT_HARD_SHARE = 0.9  # with this and so many functions, the probe would only delay a SAT solver:
SAT_FUNCTIONS = 5000
SMALL_DOMAIN = 8  # above it encodings grow large, and soft arc consistency is at its strongest

# The place of `andor`. Bits are those of its largest context; a gap is beside what `dfbb` left.
DECISIVE_GAP = 0.1  # it is all but done
LEADING_GAP = 0.5
MODERATE_BITS = 160  # beyond this, larger tables hardly tighten its bound
NARROW_BITS = MODERATE_BITS / 3  # below this they close the gap, even after a poor start

# Turns.
FIRST_TURN_SECONDS = 2.0  # long enough for a worker to start, encode and search
TURN_GROWTH = 2
WORK_PER_SECOND = 7e8  # of `andor`, on one core
LANE_SECONDS = 0.25  # between choices of which rivals hold the cores; shorter turns spoil caches
HEAD_START = 0.6  # seconds at a share of 1, over the next without a core: starting one is dear
LEAST_LANE_BYTES = 1 << 20  # so that an engine refuses by name, rather than for having nothing


class Share:
    """Of the time. A rival's is beside the other rivals', and `andor`'s beside all of theirs."""

    LONG_SHOT = 0.5
    OUTSIDER = 1  # it rarely proves such a network, but finds solutions or covers a misjudgement
    CONTENDER = 2
    FAVOURITE = 3
    CLEAR_FAVOURITE = 4
    ONLY_HOPE = 6
    LEADER = 12  # on all cores, while the others go two at a time: five sixths of the machine
    BEST_BOUND = 12  # times its share, for one that follows a leader and yet has the best bound
    BEST_SOLUTION = 2  # likewise
    ANDOR_DECISIVE = 16  # the others stay only in case it stalls
    ANDOR_LEADING = 1
    ANDOR_AHEAD = 0.25
    ANDOR_BEHIND = 0.1
