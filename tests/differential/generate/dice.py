"""Random choices, and the writing of source text."""

from random import Random

from ..older_cores import UNKNOWN_OPTIONS


class Dice(Random):
    def chance(self, probability):
        return self.random() < probability

    def pick(self, choices):
        # Several times faster than `choice`.
        return choices[int(self.random() * len(choices))]

    def some(self, choices, most):
        return self.sample(choices, min(len(choices), 1 + int(self.random() * most)))

    def options(self, probability, table):
        """Each option of the table with the given probability, with one of its values."""
        chosen = {name: self.pick(values) for name, values in table.items() if self.random() < probability}
        return {name: value for name, value in chosen.items() if name not in UNKNOWN_OPTIONS}


def words(text):
    """The sources in `text`, which are set apart by ' | ' or by line ends."""
    return [word.strip() for line in text.strip().splitlines() for word in line.split(' | ')]


def quoted(text):
    return [ascii(word) for word in text.split()]


def list_source(items):
    return f'[{", ".join(items)}]'


def tuple_source(items):
    return f'({", ".join(items)},)' if items else '()'


def pairs_source(pairs):
    return f'{{{", ".join([f"{key}: {value}" for key, value in pairs])}}}'


def dict_source(entries):
    return pairs_source([(ascii(key), value) for key, value in entries.items()])


def keywords_source(positional, keywords):
    return ', '.join([*positional, *[f'{name}={value}' for name, value in keywords.items()]])


BOOLS = ('True', 'False')
