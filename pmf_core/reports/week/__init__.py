"""The week's report: its chart, its changeover sheets and its workbook."""
