# Builds a bitstream for each device: make -j. Written by netkerf.
# A variable can be set on the command line, as in: make NEXTPNR_FLAGS='--seed 2'

NEXTPNR_ICE40 ?= nextpnr-ice40
ICEPACK ?= icepack
NEXTPNR_FLAGS ?= --quiet

.PHONY: all clean
.DELETE_ON_ERROR:
.SUFFIXES:

all: left.bin middle.bin right.bin

left.asc: left.json left.pcf
	$(NEXTPNR_ICE40) --hx1k --package tq144 --asc $@ --json left.json --pcf left.pcf \
		--log left.log $(NEXTPNR_FLAGS)
left.bin: left.asc
	$(ICEPACK) $< $@

middle.asc: middle.json middle.pcf
	$(NEXTPNR_ICE40) --hx1k --package tq144 --asc $@ --json middle.json --pcf middle.pcf \
		--log middle.log $(NEXTPNR_FLAGS)
middle.bin: middle.asc
	$(ICEPACK) $< $@

right.asc: right.json right.pcf
	$(NEXTPNR_ICE40) --hx1k --package tq144 --asc $@ --json right.json --pcf right.pcf \
		--log right.log $(NEXTPNR_FLAGS)
right.bin: right.asc
	$(ICEPACK) $< $@

clean:
	rm -f left.asc left.log left.bin \
		middle.asc middle.log middle.bin \
		right.asc right.log right.bin
