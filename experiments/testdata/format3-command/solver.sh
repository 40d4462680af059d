#!/bin/sh
echo "cost 1.00$K,5" >&2
exit 10
