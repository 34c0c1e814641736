"""Where things are in a run's memory. Compiled code and Python both read this layout."""

from enum import IntEnum
from typing import Any


class Register(IntEnum):
    """The words through which Python and compiled code talk to each other."""

    ROOT = 0  # the address of the object from which all others are reached
    TOP = 1  # the first free address
    LIMIT = 2  # the end of the memory
    PINNED = 3  # the lowest address in which the address of newer memory has been stored
    FUEL = 4  # turns of loops until Python is next asked whether to stop
    DEPTH = 5  # of recursive calls
    REASON = 6  # why the code has handed back, as a number in `Program.notes`
    PLACE = 7  # and where
    CALLBACK = 8  # the address of a C function that calls Python
    REQUEST = 9  # which of `Program.callbacks` is wanted, or POLL
    ARGUMENTS = 10  # the address of its arguments, where its result goes too


# After the registers, a byte for each path through the rules says whether it has been taken since
# the model was loaded. Then a byte for each says whether it has been checked.
MAX_PATHS = 4096
TAKEN, CHECKED, REGISTER_WORDS = (len(Register) + n * MAX_PATHS // 8 for n in range(3))

POLL = -1
NEW_PATH = "the rules take a path that has yet to be checked"
OUT_OF_MEMORY = "it needs more memory than compiled code has"
MAX_ITEMS = 10_000_000  # in one container
TOO_MANY_ITEMS = f"a container holds more than {MAX_ITEMS:,} items"
LIMITS = (OUT_OF_MEMORY, TOO_MANY_ITEMS)

# An object: its class's tag, its row in the space if it is an agent, and then its attributes.
CLASS_TAG, ROW, OBJECT_HEADER = range(3)
DEAD = -1  # the row of an agent that is in no space, once it has been removed

# A list, a deque or a long tuple. CHANGES counts those that a loop over a deque would notice.
LENGTH, CAPACITY, ITEMS, MAXLEN, CHANGES, LIST_WORDS = range(6)

# A set of agents is a list. In place of MAXLEN, it says what may change it behind the rules' back.
DOUBT = MAXLEN
NO_DOUBT, HOLDS_DEAD, OF_ONE_TYPE = range(3)

# A dict or a set: a list of keys, a list of a dict's values or a set's changes, and a hash table,
# made when first needed. The keys have GAPS where some were removed, and MARKS has a 1 for each.
TABLE, TABLE_SIZE, TABLE_ROOM, GAPS, MARKS, MARKS_SIZE, DICT_WORDS = range(
    2 * LIST_WORDS, 2 * LIST_WORDS + 7
)

# The header of the memory that an array and its views share.
ACCESS, START, BYTES, BUFFER_HEADER = range(4)
WRITABLE, READ_ONLY, POSITIONS = range(3)  # the values of ACCESS

# A `random.Random`: the Mersenne Twister's state, and the next outputs. These have 32 bits each.
OUTPUTS = 624
NEXT_WORD, HAS_GAUSS, GAUSS, STATE = range(4)
OUTPUT = STATE + OUTPUTS // 2
RANDOM_WORDS = OUTPUT + OUTPUTS // 2


def tempered(word: Any) -> Any:
    """What the Mersenne Twister gives for a word of its state, or for an array of them."""
    word = word ^ (word >> 11)
    word = word ^ ((word << 7) & 0x9D2C5680)
    word = word ^ ((word << 15) & 0xEFC60000)
    return word ^ (word >> 18)
