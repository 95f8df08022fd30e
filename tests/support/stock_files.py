"""Stock files invented from a known position, in many shapes and under any headings."""

import datetime
import random
from dataclasses import dataclass, field

from support.exports import text
from xl_owmr import Item, Problem, Product, Retailer
from xl_owmr.reading.exports.csv_file import read_text
from xl_owmr.reading.exports.mapping import Answers
from xl_owmr.reading.exports.stock.counts import read_stock
from xl_owmr.reading.exports.stock.table import Occasion, Points

DAY = datetime.date(2026, 3, 9)
#: By what a column holds: headings that systems give it, and what a planner would say it is
COLUMNS = {
    "product": ("SKU|Item code|Producto|Material", "product"),
    "site": ("Location|Store|Warehouse|Tienda", "retailer"),
    "stock": ("On hand|Closing stock|Qty on hand|SOH|Existencias|Balance qty", "on hand"),
    "order": ("On order|Incoming|PO qty|Qty ordered", "on order"),
    "transit": ("In transit|Transfer qty", "on order"),
    "received": ("Qty received|Delivered qty", "received"),
    "reserved": ("Reserved|Committed|Allocated qty", "backorders"),
    "blocked": ("Damaged|Blocked stock|Quarantine qty", "not usable"),
    "available": ("Available|Free stock", "ignore"),
    "projected": ("Projected qty|Stock position", "ignore"),
    "opening": ("Opening qty|Beginning balance", "ignore"),
    "in": ("In qty|Receipts|Inward qty", "ignore"),
    "out": ("Out qty|Issued|Units sold", "ignore"),
    "price": ("Unit cost|Price", "ignore"),
    "value": ("Stock value|Total cost", "ignore"),
    "minimum": ("Reorder point|Min qty", "ignore"),
    "name": ("Description|Item name", "ignore"),
    "lot": ("Batch|Lot no|Bin", "lot or bin"),
    "status": ("Status|Stock type|Condition", "status"),
    "expiry": ("Expiry date|Best before", "expiry"),
    "date": ("Date|Stock date|As of", "count date"),
    "po": ("PO number|Purchase order", "order number"),
    "po status": ("PO status|Order state", "status"),
    "unit": ("UOM|Unit", "unit"),
}
#: These change no position, so to name one is to name no cause.
IDLE = {"product", "site", "price", "value", "minimum", "name"}


def chain(products, shops):
    items = [Item(product, shop, 40, 1, 1, 8) for product in products for shop in shops]
    return Problem([Product(p, 1) for p in products], [Retailer(s, 1) for s in shops], items, 1)


def read(content, problem, answers=(), day=DAY, reader=read_stock, **occasion):
    """Read a text, with answers by kind and name."""
    given = {(kind, name.casefold()): (said, "E9") for (kind, name), said in dict(answers).items()}
    export = read_text(content.encode(), "s.csv", None, 10**6)
    return reader(export, Occasion(Points(problem), day, **occasion), Answers(given, "Mapping"))


@dataclass
class Invented:
    problem: Problem
    #: The items, and then the warehouse's products
    positions: list = field(default_factory=list)
    content: str = ""
    #: The unseen headings and statuses on which a position depends
    causes: list = field(default_factory=list)
    answers: dict = field(default_factory=dict)


class Inventor:
    """``unseen`` is the chance that a heading or a status is a word of no language."""

    def __init__(self, seed, unseen):
        self.chance = chance = random.Random(seed)
        self.unseen = unseen
        self.products = [f"A-{100 + n}" for n in range(chance.choice([2, 3, 12]))]
        self.shops = ["Hill", "Quay", "Mill Lane"][: chance.randint(1, 3)]
        self.found = Invented(chain(self.products, self.shops))
        self.shape = chance.choice([self.plain, self.lots, self.orders, self.dates, self.card])
        kinds = ["order", "transit", "reserved", "blocked", "available", "projected", "opening"]
        kinds += ["price", "minimum", "name", "unit", "status", "expiry", "received", "po status"]
        self.has = {kind for kind in kinds if chance.random() < 0.35}
        self.prices = {product: chance.randint(100, 900) / 100 for product in self.products}
        self.words = {w: self.word(w, w != "OK") for w in ("OK", "Quarantine", "Cancelled")}

    def word(self, usual, matters):
        if self.chance.random() >= self.unseen:
            return usual
        made = "".join(self.chance.choice("zvkxj") + self.chance.choice("aou") for _ in range(4))
        self.found.causes += [made] * matters
        return made

    def some(self, kind, most=90):
        return self.chance.choice([0, self.chance.randint(2, most)]) * (kind in self.has)

    def count(self, product, free, orders=True):
        """The figures of a row that has so many units free, and the position that they give."""
        row = {kind: self.some(kind) for kind in ("reserved", "blocked")}
        row |= {kind: self.some(kind, 400) * orders for kind in ("order", "transit")}
        row["stock"] = stock = free + row["reserved"] + row["blocked"]
        row["available"], row["projected"] = free, free + row["order"] + row["transit"]
        row["out"], row["in"] = self.chance.randint(50, 300), self.chance.randint(0, 49)
        row["opening"] = stock + row["out"] - row["in"]
        row["price"], row["value"] = self.prices[product], round(self.prices[product] * stock, 2)
        row["minimum"], row["name"] = self.chance.randint(5, 60), f"Goods {product[2:]} large"
        shown = self.has & row.keys() | {"stock"}
        shown |= {"in", "out"} if "opening" in shown else set()
        shown |= {"value"} if "price" in shown else set()
        return {kind: row[kind] for kind in sorted(shown)}, row["projected"]

    def free(self):
        return self.chance.randint(2, 900)

    def plain(self, product):
        row, position = self.count(product, self.free())
        if "unit" in self.has and not self.has & {"price"}:
            return [row | {"unit": "Box of 6"}], 6 * position
        return [row], position

    def lots(self, product):
        rows, total = [], 0
        for n in range(self.chance.randint(1, 3)):
            row, position = self.count(product, self.free(), orders=False)
            row["lot"] = f"L{self.chance.randint(10, 99)}{n}"
            spoilt = n > 0 and not self.has & {"reserved"} and self.chance.random() < 0.5
            if "status" in self.has:
                row["status"] = self.words["Quarantine" if spoilt else "OK"]
            elif "expiry" in self.has:
                days = self.chance.randint(20, 300)
                row["expiry"] = DAY + datetime.timedelta(-days if spoilt else days)
            total += position * (not (spoilt and self.has & {"status", "expiry"}))
            rows.append(row)
        return rows, total

    def orders(self, product):
        self.has -= {"order", "transit", "projected"}
        row, position = self.count(product, self.free())
        rows = []
        for _ in range(self.chance.randint(0, 3)):
            ordered, received = self.chance.randint(100, 400), self.some("received")
            line = {"po": f"P{self.chance.randint(1000, 9999)}", "order": ordered}
            line |= {"received": received} if "received" in self.has else {}
            dead = "po status" in self.has and self.chance.random() < 0.3
            if "po status" in self.has:
                line["po status"] = self.words["Cancelled" if dead else "OK"]
            position += (ordered - received) * (not dead)
            rows.append(row | line)
        return rows or [row], position

    def dates(self, product):
        counts = [self.count(product, self.free()) for _ in range(3)]
        rows = [
            row | {"date": DAY - datetime.timedelta(7 * n)} for n, (row, _) in enumerate(counts)
        ]
        return rows, counts[0][1]

    def card(self, product):
        rows, stock = [], self.free() + 200
        for ago in range(self.chance.randint(2, 4))[::-1]:
            came, went = self.chance.choice([(self.free(), 0), (0, self.chance.randint(1, 50))])
            stock += came - went
            when = DAY - datetime.timedelta(ago // 2)
            rows.append({"date": when, "in": came, "out": went, "stock": stock})
        return rows, stock

    def invent(self):
        chance, found, rows = self.chance, self.found, []
        depot = chance.choice(["", "Main warehouse", "DC", "WH/Stock"])
        points = [(p, shop) for p in self.products for shop in self.shops]
        for product, site in points + [(product, depot) for product in self.products]:
            own, position = self.shape(product)
            found.positions.append(position)
            rows += [row | {"product": product, "site": site} for row in own]
        if self.shape != self.card and chance.random() < 0.5:
            chance.shuffle(rows)
        kinds = sorted({kind for row in rows for kind in row})
        chance.shuffle(kinds)
        names = {
            k: self.word(chance.choice(COLUMNS[k][0].split("|")), k not in IDLE) for k in kinds
        }
        found.answers = {("column", names[kind]): COLUMNS[kind][1] for kind in kinds}
        meant = {"OK": "counts", "Quarantine": "not usable", "Cancelled": "will not come"}
        for kind in names.keys() & {"status", "po status"}:
            found.answers |= {
                ("status", f"{names[kind]}: {self.words[w]}"): meant[w] for w in meant
            }
        table = [list(names.values()), *([row.get(kind, "") for kind in kinds] for row in rows)]
        titles = [["Stock report"], []] * chance.randint(0, 1)
        found.content = text(titles + table, chance.choice(",;\t"))
        return found
