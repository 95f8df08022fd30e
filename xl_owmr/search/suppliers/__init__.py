"""The exact method where each supplier has a cycle of its own. It needs a calendar.

Suppliers are tied together only by the retailers' deliveries, which they share. Once the cost of
those is shared out, each supplier can be planned alone, and the sum is a lower bound.
docs/search.md has the proofs.

- `patterns` lists the ways in which a retailer or an item can order, and what each costs an item.
- `options` are a supplier's cycles and days, each with a table of what its items then cost.
- `sharing` shares out the deliveries' cost, so that the bound is as high as it can be.
- `fitting` turns patterns for the retailers into a policy, and improves it.
- `branching` fixes retailers' patterns until the bound meets the best policy.
"""
