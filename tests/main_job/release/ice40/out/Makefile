# Builds a bitstream for each device: make -j. Written by netkerf.
# A variable can be set on the command line, as in: make NEXTPNR_FLAGS='--seed 2'

NEXTPNR_ICE40 ?= nextpnr-ice40
ICEPACK ?= icepack
NEXTPNR_FLAGS ?= --quiet

.PHONY: all clean
.DELETE_ON_ERROR:
.SUFFIXES:

all: fpga0.bin fpga1.bin

fpga0.asc: fpga0.json fpga0.pcf
	$(NEXTPNR_ICE40) --hx1k --package tq144 --asc $@ --json fpga0.json --pcf fpga0.pcf \
		--log fpga0.log $(NEXTPNR_FLAGS)
fpga0.bin: fpga0.asc
	$(ICEPACK) $< $@

fpga1.asc: fpga1.json fpga1.pcf
	$(NEXTPNR_ICE40) --hx1k --package tq144 --asc $@ --json fpga1.json --pcf fpga1.pcf \
		--log fpga1.log $(NEXTPNR_FLAGS)
fpga1.bin: fpga1.asc
	$(ICEPACK) $< $@

clean:
	rm -f fpga0.asc fpga0.log fpga0.bin \
		fpga1.asc fpga1.log fpga1.bin
