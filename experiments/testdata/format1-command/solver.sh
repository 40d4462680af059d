read -r size <"$1"
[ "$size $2 $3 $(($4 % 3))" = "200 3 a b 0" ] && echo crashed >&2 && exit 1
echo "took $((size / $2)) steps"
echo $((size + 5 * $2 + ${#3} + $4 % (3 + $2)))
