"""Techniques that work on one network side by side, and share the cores by how well they do.

Effort is counted in `work`, which is about a nanosecond and the same on every run. So with one
thread, a crew always does the same.
"""

import math
from threading import Condition, Thread

from costnet.base.errors import Refusal, Stopped
from costnet.compiler.network.flat import Flat
from costnet.native._base import Control

Statistics = dict[str, int | float | str]

_LEAST_SLICE, _MOST_SLICE = 4e6, 6e7  # short enough to take turns, long enough for the caches
_LEAST_SHARE = 0.02  # for a prover that is far behind, in case it is only slow to start
_DOMINANT = 0.6  # of all the shares: a member that has a team then gets every core at once
_FINDER_SHARE = 0.3
_LEAST_PATIENCE = 2e8
_POLL_SECONDS = 0.02


class Member:
    """One technique. It tells `control` what it finds."""

    engine = ""  # that gets the credit for its bounds; none if it only finds solutions
    seats = 1  # threads that may advance it at once
    has_team = False  # one call can use several threads
    is_needed = False  # the crew goes on for its sake after the proof
    is_forced = False  # it was asked for by name
    delay = 0.0  # the work that others do before it begins
    grace = 0.0  # the work that it does before it is judged
    weight = 1.0

    def __init__(self, flat: Flat, control: Control) -> None:
        self.flat, self.control = flat, Control(flat.top, control, 1)
        self.spent = 0.0
        self.done = False
        self.recruits: list[Member] = []  # for the crew to take on

    def advance(self, threads: int, work: float) -> float:
        """Spends about so much, and returns how much. It may raise Stopped or Refusal."""
        raise NotImplementedError

    @property
    def free_seats(self) -> int:
        """A second thread has a start of its own to make, which a short run does not repay."""
        return self.seats if self.spent > _MOST_SLICE else 1

    @property
    def level(self) -> float:
        """Its own bound, which the others are measured against."""
        return self.control.own_bound

    @property
    def hope(self) -> float:
        """The bound that it is judged by."""
        return self.level

    @property
    def statistics(self) -> Statistics:
        return {}

    def share(self, upper: int, least_gap: float) -> float:
        """Beside 1 for the prover with the least gap. With none, it waits."""
        if self.spent < self.grace or self.is_needed:
            return self.weight
        lead = least_gap / max(upper - self.hope, least_gap)
        return self.weight * max(lead**2, _LEAST_SHARE)

    @property
    def inner(self) -> "Member":
        """The one that does the work, perhaps on another form of the network."""
        return self

    def exchange(self) -> None:
        """Carries the news between that one and the crew."""

    def close(self) -> None:
        """Frees its memory."""


class Finder(Member):
    """It looks for solutions, for as long as it keeps finding better ones."""

    _fruitful = 0.0  # the work spent when it last did

    def note_success(self) -> None:
        self._fruitful = self.spent

    def share(self, upper: int, least_gap: float) -> float:
        if self.control.bound >= upper:
            return 0
        patience = max(self._fruitful, self.grace, _LEAST_PATIENCE)
        return self.weight * _FINDER_SHARE * patience / max(self.spent, patience)


class Crew:
    """Members get its `control` as theirs."""

    def __init__(self, flat: Flat, control: Control) -> None:
        self.control, self._outer = Control(flat.top, control, 1), control
        self.members: list[Member] = []
        self._threads = 1
        self._seats = math.inf
        self.spent = 0.0
        self._retired: list[Member] = []
        self._running: list[Member] = []  # once for each core that it holds
        self._errors: list[BaseException] = []
        self._refusals: list[Refusal | MemoryError] = []
        self._turn = Condition()

    def add(self, member: Member) -> None:
        self.members.append(member)

    @property
    def leader(self) -> Member:
        """The prover with the best bound."""
        provers = (member for member in (*self.members, *self._retired) if member.engine)
        return max(provers, key=lambda member: (member.level, member.spent))

    @property
    def is_over(self) -> bool:
        if any(member.is_needed for member in self.members):
            return self.control.stopped
        upper = self.control.upper
        has_provers = any(member.engine and member.share(upper, 1) for member in self.members)
        return self.control.stopped or self._is_proved or not has_provers

    @property
    def _cores(self) -> int:
        return int(min(self._threads, self._seats))

    @property
    def _is_proved(self) -> bool:
        return self.control.bound >= self.control.upper

    def run(self, threads: int, work: float = math.inf) -> None:
        """Goes on until it is over, or has spent so much more. Refuses if all its provers did."""
        end, self._threads = self.spent + work, threads
        helpers = [Thread(target=self._serve, args=(end,), daemon=True) for _ in range(threads - 1)]
        for helper in helpers:
            helper.start()
        self._serve(end)
        for helper in helpers:
            helper.join()
        if self._errors:
            raise self._errors[0]
        if self._refusals and self.is_over and not (self._is_proved or self._outer.stopped):
            raise self._refusals[0]

    def seat(self, cores: int) -> None:
        """From now on it uses only so many of its threads, which may be none."""
        with self._turn:
            self._seats = cores
            self._turn.notify_all()

    def close(self) -> None:
        for member in self.members:
            member.close()

    def _serve(self, end: float) -> None:
        while (turn := self._next(end)) is not None:
            member, cores, spent = *turn, 0.0
            try:
                spent = member.advance(cores, min(max(member.spent / 4, _LEAST_SLICE), _MOST_SLICE))
            except Stopped:
                pass
            except (Refusal, MemoryError) as refusal:
                member.done = True
                (self._errors if member.is_needed else self._refusals).append(refusal)
            except BaseException as error:
                self._errors.append(error)
            member.done |= member.control.stopped
            self._return(member, cores, spent)

    def _next(self, end: float) -> tuple[Member, int] | None:
        with self._turn:
            while not self.is_over and self.spent < end:
                if len(self._running) < self._cores and (turn := self._most_due()):
                    self._running += [turn[0]] * turn[1]
                    return turn
                self._turn.wait(_POLL_SECONDS)
            if self.is_over:
                self.control.stop()
            return None

    def _most_due(self) -> tuple[Member, int] | None:
        upper = self.control.upper
        levels = (member.level for member in self.members if member.engine)
        least_gap = max(upper - max(levels, default=0), 1)
        shares = {member: member.share(upper, least_gap) for member in self.members}

        def debt(member: Member) -> float:
            taken = self._running.count(member) * max(member.spent / 8, _LEAST_SLICE)
            return (member.spent + taken) / shares[member] + member.delay

        free = [m for m in self.members if shares[m] and self._running.count(m) < m.free_seats]
        if not (free := [member for member in free if not member.done]):
            return None
        member = min(free, key=debt)
        begun = sum(share for other, share in shares.items() if other.spent)
        is_dominant = member.has_team and member.spent and shares[member] >= _DOMINANT * begun
        return member, self._cores if is_dominant else 1

    def _return(self, member: Member, cores: int, spent: float) -> None:
        with self._turn:
            for _ in range(cores):
                self._running.remove(member)
            member.spent += spent + 1
            self.spent += spent + 1
            self.members += member.recruits
            member.recruits = []
            for old in [m for m in self.members if m.done and m not in self._running]:
                self.members.remove(old)
                self._retired.append(old)
                old.close()
            if self._errors:
                self.control.stop()
            self._turn.notify_all()
