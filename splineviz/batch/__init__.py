"""A fit without the page. The command and ``sv.analyse`` both run this."""
