#!/usr/bin/env python3
"""Prices a basket, and then works its first order through `calibrate follow`.

    desk.py BASKET.csv QUOTES.csv [FOLDER]

FOLDER holds the calibration, and is `calibration` by default. QUOTES.csv stands in for a live feed, with the columns
time, bid, ask, bsize and asize in UTC, as `calibrate synth ticks` writes them. Broker stands in for an order gateway.
Replace those two. The fills go to FOLDER/fills.csv, which `calibrate review` reads.
"""
import csv
import json
import pathlib
import subprocess
import sys


def price(basket, folder):
    """Returns the priced basket. Status 3 means that a row was refused, and the rest are priced."""
    command = ["calibrate", "plan", "--orders", basket, "--out", folder, "--format", "json"]
    run = subprocess.run(command, stdout=subprocess.PIPE, text=True)
    if run.returncode not in (0, 3):
        sys.exit(run.returncode)
    return json.loads(run.stdout)


def books(path):
    with open(path, newline="") as file:
        for row in csv.DictReader(file):
            yield {
                "time": row["time"].replace(" ", "T") + "Z", "type": "book",
                "bid": float(row["bid"]), "bid_size": float(row["bsize"]),
                "ask": float(row["ask"]), "ask_size": float(row["asize"]),
            }


class Broker:
    """Fills a market order at its limit, and a quote once the other side of the book reaches it."""

    def __init__(self, side):
        self.side = side
        self.quote = None

    def take(self, instruction):
        """Returns the reports on an instruction. Its fills must come before its acknowledgement."""
        reports = []
        if instruction["action"] == "cross":
            reports.append({"type": "fill", "price": instruction["limit"], "size": instruction["size"]})
        else:
            self.quote = instruction if instruction["action"] == "quote" else None
        return reports + [{"type": "ack", "id": instruction["id"]}]

    def see(self, book):
        quote = self.quote
        if quote is None:
            return []
        reached = book["bid"] >= quote["price"] if self.side == "sell" else book["ask"] <= quote["price"]
        if not reached:
            return []
        self.quote = None
        return [{"type": "fill", "price": quote["price"], "size": quote["size"]}]


def exchange(follower, time, lines):
    """Sends some lines and the clock, and returns the answers. The last answer to a clock is always idle."""
    for line in lines + [{"type": "clock"}]:
        print(json.dumps({"time": time, **line}), file=follower.stdin, flush=True)
    answers = []
    for text in follower.stdout:
        answer = json.loads(text)
        if answer["action"] == "idle":
            return answers
        answers.append(answer)
    sys.exit("follow has ended: cancel whatever is still working")


def work(follower, broker, feed):
    """Returns the last answer, with what has filled, or None if the feed ends first."""
    for book in feed:
        lines = broker.see(book) + [book]
        while lines:
            answers = exchange(follower, book["time"], lines)
            lines = []
            for answer in answers:
                if answer["action"] == "done":
                    return answer
                lines += broker.take(answer)
    return None


def main(basket, quotes, folder="calibration"):
    priced = price(basket, folder)
    plans = priced["plans"]
    for plan in plans:
        order = plan["order"]
        cost = (plan.get("adaptive") or plan)["cost"]
        print(f"{order['id']}: {order['side']} {order['size']:g} {plan['symbol']} should cost {cost['money']:.2f}")

    order = plans[0]["order"]
    stored = pathlib.Path(folder, "basket-orders", priced["plan_files"][0])
    command = ["calibrate", "follow", "--plan", stored, "--record", pathlib.Path(folder, "fills.csv")]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as follower:
        broker = Broker(order["side"])
        done = work(follower, broker, books(quotes))
        # The end of its input makes follow cancel its quote, and that must reach the broker too.
        for text in follower.communicate()[0].splitlines():
            broker.take(json.loads(text))
    if done is None:
        sys.exit("the feed ended before the order did")
    print(f"{order['id']}: filled {done['filled']:g} at {done.get('mean_price', 0):.4f}")


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    main(*sys.argv[1:])
