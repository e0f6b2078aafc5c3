<library name="pairs"><cell type="*" resource="cell"/><device name="d" cost="1" pins="2"><resource name="cell" count="2"/></device></library>
