"""The sheets on which a workbook remembers its exports: Mapping, and Last count."""

from dataclasses import dataclass

MAPPING, LAST_COUNT = "Mapping", "Last count"
#: The kinds of export, in the order in which a morning reads them
SALES, STOCK, OPEN_ORDERS, ITEM_LIST = FILES = "Sales", "Stock", "Open orders", "Item list"
HEADERS = ("File", "Kind", "In the file", "Taken as", "Your answer", "Why")
HEADER_ROW, ANSWER_COLUMN = 4, HEADERS.index("Your answer")
#: The rule by which the planner accepts every guess about one file
CONFIRM_ALL = "Confirm all"
#: What Why begins with on a row that asks, and what it says on one that is only kept
ASKING, ABSENT = "To confirm: ", "Not in the last file"
COUNT_HEADERS: tuple[str, ...] = ("Product", "Retailer", "Counted", "On hand", "To come")
COUNT_HEADERS += ("Counted before", "On hand then", "To come then")


@dataclass(frozen=True)
class MappingRow:
    """One thing in an export, how it was taken, and what the planner has said of it."""

    file: str
    kind: str
    name: str
    taken: str = ""
    answer: str = ""
    why: str = ""
    #: The answers to offer
    options: tuple[str, ...] = ()
    #: Where the answer stood on the sheet that was read
    cell: str = ""
