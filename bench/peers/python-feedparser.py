import json
import sys

import feedparser

for entry in feedparser.parse(sys.argv[1]).entries:
    print(json.dumps(entry))
