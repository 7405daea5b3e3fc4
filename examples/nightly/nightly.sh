#!/bin/sh
# Runs calibrate with these arguments in the current folder. table.txt is replaced only when there are new results,
# and calibrate.log gains the messages. A clean night prints nothing. Any other prints what happened, which cron mails
# and systemd puts in the journal, and mails it to $NIGHTLY_MAIL if that is set. The exit status is calibrate's.

calibrate "$@" >table.new 2>tonight.log
status=$?
cat tonight.log >>calibrate.log

case $status in
0 | 3 | 4 | 5) mv table.new table.txt ;;
*) rm -f table.new ;;
esac

case $status in
0) exit 0 ;;
3) outcome="new results, but a day, a file or an instrument was left out" ;;
4) outcome="new results, which show drift or a price break" ;;
5) outcome="new results, from data older than --max-age" ;;
*) outcome="FAILED with status $status" ;;
esac

tail -n 30 tonight.log
echo "calibrate: $outcome"
if [ -n "${NIGHTLY_MAIL:-}" ]; then
	tail -n 30 tonight.log | mail -s "calibrate: $outcome" "$NIGHTLY_MAIL"
fi
exit $status
