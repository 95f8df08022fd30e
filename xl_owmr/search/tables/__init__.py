"""Searching by tables, for calendars, packs, limits and any shape of demand.

Nothing here assumes a form for an item's cost. It is looked up; docs/search.md has the proofs.

- `menu` lists the ways to order that go with one warehouse cycle.
- `prices` remembers what each item costs in each gap.
- `table` finds every retailer's best way, once the warehouse's safety stock has a price.
- `minorants` gives it that price, and bounds what another price could gain.
- `incumbent` turns a table's choice into a policy, and keeps the best.
- `branching` goes through the warehouse cycles, until the bound meets the incumbent.
- `scouting` fits a few cycles, where a quick answer matters more than a proof.
"""
