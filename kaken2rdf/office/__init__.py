"""An institution's yearly report: one set of figures for the dashboard, workbook and paper."""
