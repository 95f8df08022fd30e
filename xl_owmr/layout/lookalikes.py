"""Columns that a planner may expect to bind the plan, and what to say when one is not used."""

_NO_LIMIT = "The plan has no such limit."
#: A pattern for a heading in small letters without accents, and the advice. The first match holds.
LOOKALIKES = {
    r"(lead ?time|\blt) (sd|std|stdev|dev|var|cv)|(sd|stdev|deviation|variability) (of )?lead": (
        "The plan takes lead times as fixed. To allow for delays, lengthen the Lead time."
    ),
    r"^time (unit|basis)$": "State a unit in the header of its column, as in Demand (per day).",
    r"\bmoq\b|\bmin\w* (order|purchase|buy|lot|batch|qty|quantity)|\border min|"
    r"(pedido|cantidad|lote|compra) minim": (
        "If it is the least that the warehouse may buy, use Min order on Products, or Min order "
        "value on Suppliers."
    ),
    r"fill ?rate|tasa de (llenado|servicio)": "If it is a target, use Min fill rate on Items.",
    r"\bservice\b(?! (cent|area|region|provider|type|code))|\bservicio\b|\bc?sl\b|\bsla\b|"
    r"availability|\bin stock (target|rate)|\botif\b|\bosa\b|^target$|\bz (score|value)": (
        "If it is a target, use Min service on Items for the chance of no shortage, or Min fill "
        "rate for the share of units."
    ),
    r"\b(case|pack|carton|box|pallet|lot|batch|inner|outer) ?(size|qty|quantity|pack|count)|"
    r"\b(units|qty|pieces|pcs) (per |a )?(case|pack|carton|box|pallet)|\bmultipl[eo]|"
    r"^(pack|case)$|\brounding\b|\bempaque|unidades por caja|tamano de(l)? lote": (
        "If orders are whole multiples of it, use Pack size on Products or Items."
    ),
    r"shelf ?life|\bexpir|best before|vida util|caducidad|\bmax\w* (cycle|interval|cover|days)": (
        "If it limits the time between orders, use Max cycle on Products or Items."
    ),
    r"lead ?times?\b|\bp?lt\b|(transit|delivery|shipping|replenishment) time|transit days|"
    r"(days|weeks|time) (to|in) (deliver|transit|ship)|(tiempo|plazo) de entrega": (
        "Lead times go in Lead time, on Suppliers, Products or Retailers."
    ),
    r"\b(order\w*|delivery) (week)?days?\b|dias? de (pedido|entrega)": (
        "Use Order days or Delivery days, on Retailers or Suppliers."
    ),
    r"\b(review|order\w*|reorder|delivery) (period|cycle|interval|frequency)|^frequency|"
    r"^cycle\b|frecuencia": (
        "The plan chooses the cycles. Use Current cycle to compare with today, or Max cycle."
    ),
    r"\b(min|max)\w* (stock|level|inventory)|shelf (space|capacity)|facings|display (min|qty)": (
        "What a display needs and a shelf holds go in Min stock and Max stock, on Items."
    ),
    r"(safety|buffer) stock|(stock|inventario) de seguridad|"
    r"reorder (point|level|qty|quantity)|\brop\b|punto de (reorden|pedido)|^(min|max)(imum)?$|"
    r"\beoq\b|^order (qty|quantity|size)|\bpar level|(days|weeks) (of )?(cover|supply)|"
    r"target (stock|cover|days)|safety (days|time|factor)": (
        "The plan sets the levels. Use Current safety stock on Items to compare with today."
    ),
    r"capacity|capacidad|\bmax\w* (order|qty|quantity|units)|\bbudget|"
    r"\btruck ?(size|load)|\bftl\b|(quantity|volume) discount|price break": _NO_LIMIT,
    r"(holding|carrying|storage) (cost|rate)": (
        "Holding cost on Products and Items is used, or else Holding rate on Settings."
    ),
    r"(order\w*|set ?up|delivery|freight|transport|shipping) (cost|fee|charge)": (
        "Order cost on Items and Joint order cost on Retailers are used."
    ),
    r"(stock ?out|shortage|backorder|lost sales?) (cost|penalty|factor)|^penalty": (
        "Shortages are priced by Shortage cost or Shortage factor, on Products and Items."
    ),
    r"\b(std|stdev|stddev|sd|sigma|cv|deviation|variance|variability|rmse|mad|mape)\b|"
    r"forecast error": "Demand varies by Demand SD or Demand CV, on Items.",
}
#: A column of statuses, one of yes and no, and the words that mark a row as no longer sold
STATUS = r"(\w+ )?(status|estado|life ?cycle)"
SWITCH = r"(is )?(active|activo|include|included|listed|ranged|stocked|carried|open)"
NOT_SOLD = r"discontinued|delisted|inactive|inactivo|obsolete|closed|blocked|excluded?|eol"
