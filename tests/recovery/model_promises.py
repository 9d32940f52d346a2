"""A model of what a user may expect, given what they did and were told. It runs no program.

The model knows nothing of records or chains. It tracks *seats*. One registration adds one seat to
an account, and the seat stays the same when the site swaps its credential for another.
"""
import itertools
from dataclasses import dataclass, field


@dataclass
class Tenure:
    """When a key may have been given a seat, and by way of which keys."""
    first: int
    last: int
    through: set


@dataclass(eq=False)
class Seat:
    account: object
    id: bytes  # of the site's credential, or None once that is removed
    tenures: dict
    owners: set  # keys that the user was told have it, and that have not passed it on
    cover: set = field(default_factory=set)  # (backup, key), as the user was told
    in_doubt: bool = False  # a command was cut short, so only *some* key or backup must have it
    ousted: set = field(default_factory=set)  # keys that the site has replaced
    exposed: set = field(default_factory=set)  # backups that may rightly take it
    moves: int = 0

    def follows(self, target, key):
        """Whether the target got the seat from the key, and the key has not got it back since."""
        return key in self.tenures[target].through and \
            self.tenures[key].last < self.tenures[target].last


class Promises:
    def __init__(self):
        self.seats = []
        self.clock = itertools.count()
        self.asked = set()  # (key, account): logins that the last step was meant to end

    def of(self, account):
        return [seat for seat in self.seats if seat.account is account]

    def held_by(self, key):
        return [seat for seat in self.seats if key in seat.tenures and seat.id]

    def owned_by(self, key):
        return [seat for seat in self.held_by(key) if key in seat.owners]

    def covered(self, backup, key):
        return [seat for seat in self.held_by(key)
                if (backup, key) in seat.cover and not seat.in_doubt]

    def registered(self, key, account, credential_id):
        now = next(self.clock)
        self.seats.append(Seat(account, credential_id, {key: Tenure(now, now, set())}, {key}))

    def synced(self, key):
        for seat in self.owned_by(key):
            seat.cover |= {(backup, key) for backup in key.backups if not backup.stolen}

    def backup_stolen(self, backup):
        for seat in self.seats:
            seat.cover = set() if seat.in_doubt else \
                {pair for pair in seat.cover if pair[0] is not backup}

    def note_exposure(self):
        for seat in self.seats:
            for key in seat.tenures.keys() - seat.ousted:
                seat.exposed |= key.backups

    def moving(self, source, target):
        """A recovery, a transfer or, with the source as the target, a rotation begins."""
        now = next(self.clock)
        for seat in self.held_by(source):
            seat.moves += 1
            if target is not source:
                tenure = seat.tenures.setdefault(target, Tenure(now, now, set()))
                tenure.last = now
                tenure.through |= {source} | seat.tenures[source].through
                seat.ousted.discard(target)

    def cut_short(self, source):
        for seat in self.held_by(source):
            seat.in_doubt = True
            seat.owners.clear()

    def moved(self, seats, source, target):
        """The recovery, transfer or rotation has ended. It had to move these seats."""
        for seat in seats:
            if seat.in_doubt:
                seat.in_doubt, seat.cover = False, set()
            seat.owners = seat.owners - {source} | {target}
            if source.in_hand and target is not source:
                seat.cover = {pair for pair in seat.cover if pair[1] is not source}
        self.synced(target)

    def _leave(self, seat, keys):
        self.asked |= {(key, seat.account) for key in seat.tenures.keys() - keys}
        seat.owners &= keys
        if not seat.in_doubt:
            seat.cover = {pair for pair in seat.cover if pair[1] in keys}

    def swapped(self, seat, key, shown_all):
        """The site took a chain from this key. Whoever got the seat from that key keeps it."""
        tenure = seat.tenures[key]
        self._leave(seat, {key} | {target for target in seat.tenures
                                   if seat.follows(target, key) and not seat.in_doubt})
        seat.ousted |= {each for each, its in seat.tenures.items() if its.last < tenure.first}
        if key in seat.owners and tenure.first == tenure.last and shown_all:
            seat.exposed &= key.backups

    def revoked(self, seat, backup, lost):
        """The site has acted on a revocation. A sole successor keeps the seat."""
        others = seat.owners - {lost}
        successors = {key for key in others
                      if seat.follows(key, lost) or (backup, key) in seat.cover}
        if len(others) != 1 or not successors:
            successors, seat.cover = set(), set()
        self._leave(seat, successors)
        if not seat.id:
            seat.ousted, seat.exposed = set(seat.tenures), set()
        elif not seat.in_doubt:
            seat.ousted.add(lost)

    def replaced(self, key, account):
        seats = [seat for seat in self.of(account) if key in seat.tenures]
        return bool(seats) and all(key in seat.ousted for seat in seats)

    def safe_from(self, backup, account):
        return not any(backup in seat.exposed for seat in self.of(account))
