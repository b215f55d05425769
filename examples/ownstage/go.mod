module example.com/ownstage

go 1.26.0

require github.com/tickpaper/tickpaper v0.0.0

replace github.com/tickpaper/tickpaper => ../..
