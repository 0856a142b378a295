// Release builds an archive for each platform, with the licences and the shell completions.
//
//	go run ./scripts/release DIR [OS/ARCH…]
package main
