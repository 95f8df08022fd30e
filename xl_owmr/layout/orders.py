"""The words on the Orders and Open orders sheets that are read back."""

DATE = "Date"
ACTION, BUY, SEND = "Action", "Buy", "Send"
SUPPLIER, RETAILER, PRODUCT = "Supplier", "Retailer", "Product"
SUGGESTED, FINAL, REASON, LAST_FINAL = "Suggested", "Final", "Reason", "Final at last run"
DUE, ARRIVES, SENT_AS = "Due", "Arrives", "Sent as"
ON_HAND, BACKORDERS = "On hand", "− Backorders"

ORDER, PLACED, QUANTITY, RECEIVED = "Order", "Placed", "Quantity", "Received"
STATE, FILE, COUNTED, LAST_COUNT = "State", "File", "Counted", "Last count"
#: The columns of Open orders
RECORD = (
    *(ORDER, PLACED, ARRIVES, SUPPLIER, PRODUCT, RETAILER, QUANTITY, RECEIVED, STATE),
    *(SUGGESTED, REASON, DUE, COUNTED, LAST_COUNT, FILE),
)
#: A line's State. Only the first is read back: the others follow from Received and Arrives.
BEING_SENT, OPEN, OVERDUE, CLOSED = "being sent", "open", "overdue", "closed"
