"""The Events sheet, and the sheet on which an import says what it has learnt of them."""

from xl_owmr.layout.fields import Field, TableLayout
from xl_owmr.layout.tables import added

# fmt: off
EVENTS = TableLayout("Events", (), (
    Field(
        "name", "Event", "name",
        help="A promotion, a fair or a closure, past or coming. Give those of one kind one name.",
    ),
    Field("start", "From", "date", unit="a date", help="Its first day."),
    Field("end", "To", "date", unit="a date", help="Its last day. Empty: the same day."),
    added(
        "product", "Product", "text", "empty: all", "A name on Products. Empty: all of them.",
        refers_to="Products",
    ),
    added(
        "retailer", "Retailer", "text", "empty: all", "A name on Retailers. Empty: all of them.",
        refers_to="Retailers",
    ),
    added(
        "change", "Change", "ratio", "as in +50%",
        "What it does to sales: +50%, or -100% for a closure. Empty: it is learnt from earlier "
        "events of this name.",
    ),
    added(
        "discount", "Discount", "share", "as in 20%",
        "The share taken off the price. It serves to learn an empty Change.",
    ),
    added(
        "learnt", "Learnt change", "text", "by the import",
        "What the sales so far show of such an event. An import writes it, and nothing reads it.",
    ),
), since=3)
# fmt: on

EFFECTS = "Event effects"
#: In the order of the fields of an `Effect`
EFFECT_HEADERS = (
    "Event",
    "Product",
    "Retailer",
    "Change with no discount",
    "Error",
    "Periods seen",
    "Price elasticity",
)
