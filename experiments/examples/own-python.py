"""Estimates the mean duration, with a moving-block bootstrap's standard error. own-python.yaml runs it."""

import csv
import json
import random
from statistics import fmean, stdev

with open("task.json") as file:
    task = json.load(file)
params = task["params"]
random.seed(task["seed_hex"])

with open(task["inputs"]["input"], newline="") as file:
    x = [float(row[params["column"]]) for row in csv.DictReader(file)]

length = params["block"]
blocks = [fmean(x[i : i + length]) for i in range(len(x) - length + 1)]
means = [fmean(random.choices(blocks, k=len(x) // length)) for _ in range(params["draws"])]

with open(task["outputs"]["estimates"], "w", newline="") as file:
    csv.writer(file).writerows([["value", "se", "truth"], [fmean(x), stdev(means), params["truth"]]])
