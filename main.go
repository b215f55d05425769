// Tickpaper runs YAML experiments on market ticks as a cached DAG.
package main

import "github.com/tickpaper/tickpaper/app"

func main() { app.Main() }
