"""Valid scalars that are drawn afresh, not from a pool. Each function gives a value's source and its text."""

from datetime import datetime, timedelta, timezone
from uuid import UUID

AWKWARD = '"\\/\n\t\x00\x1f\x7f \xe9\xff\u0100\u4e2d\uffff\U0001f600'


def string(dice):
    """Awkward characters at every offset of the blocks that are scanned at once."""
    letters = ['abcXYZ019'[index % 9] for index in range(dice.randrange(dice.pick((10, 20, 40, 80))))]
    for _ in range(dice.pick((0, 1, 1, 2, 5))):
        letters.insert(dice.randrange(len(letters) + 1), dice.pick(AWKWARD))
    text = ''.join(letters)
    return ascii(text), text


def moment(dice):
    day = datetime.fromordinal(dice.randrange(2, 3652058) if dice.chance(0.3) else dice.randrange(719000, 742000))
    fraction = dice.pick((0, 0, dice.randrange(1000) * 1000, dice.randrange(10**6)))
    made = day + timedelta(seconds=dice.randrange(86400), microseconds=fraction)
    offset = dice.pick((None, None, 0, dice.randrange(-95, 96) * 900, dice.randrange(-1439, 1440) * 60))
    if offset is None:
        return made, 'None'
    return made.replace(tzinfo=timezone(timedelta(seconds=offset))), f'zone({offset})'


def date_(dice):
    day = moment(dice)[0].date()
    return f'date{day.timetuple()[:3]}', day.isoformat()


def time_(dice):
    made, zone = moment(dice)
    return f'time(*{made.timetuple()[3:6]}, {made.microsecond}, {zone})', made.timetz().isoformat()


def datetime_(dice):
    made, zone = moment(dice)
    text = made.isoformat(timespec=dice.pick(('auto', 'auto', 'milliseconds', 'minutes')))
    return f'datetime(*{made.timetuple()[:6]}, {made.microsecond}, {zone})', text.replace('+00:00', 'Z')


def duration(dice):
    length = dice.getrandbits(dice.pick((10, 24, 36, 50, 66)))
    sign = dice.pick(('', '', '-'))
    days, rest = divmod(length, 86400 * 10**6)
    return f'timedelta(microseconds={sign}{length})', f'{sign}P{days}DT{rest // 10**6}.{rest % 10**6:06}S'


def uuid(dice):
    made = UUID(int=dice.getrandbits(128), version=dice.pick((None, 1, 4)))
    return f"UUID('{made}')", dice.pick((str(made), str(made), str(made).upper(), made.hex))


FRESH = {'str': string, 'date': date_, 'time': time_, 'datetime': datetime_, 'timedelta': duration, 'uuid': uuid}
