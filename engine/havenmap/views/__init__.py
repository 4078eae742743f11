"""Maps, charts, reports and exports. Views draw results and never solve."""
