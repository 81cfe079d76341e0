import json
import sys

import feedparser

for file in sys.argv[1:]:
    for entry in feedparser.parse(file).entries:
        print(json.dumps(entry, default=str))
