"""A plan as dated shipments: stock, expiry, levelling, and adapting a saved plan."""
