<library><cell type="*" resource="cell"/><device name="part" cost="1" pins="20"><resource name="cell" count="3"/></device></library>
