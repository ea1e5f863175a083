from django.urls import path

from estimation.views import areas, compare, exports, running, runs, stocks

urlpatterns = [
    path("cruises/example/", running.load_example, name="example"),
    path("cruises/<int:pk>/estimate/", running.new_run, name="new-run"),
    path("cruises/<int:pk>/progress.json", areas.progress_map, name="progress-map"),
    path("cruises/<int:pk>/areas/", areas.areas, name="areas"),
    path("cruises/<int:pk>/areas.json", areas.areas_map, name="areas-map"),
    path("cruises/<int:pk>/export/", exports.export, name="export"),
    path("templates/", exports.template, name="template"),
    path("estimates/", runs.estimates, name="review"),
    path("estimates/<int:pk>/", runs.run, name="run"),
    path("estimates/<int:pk>/compare/", compare.compare, name="compare"),
    path("estimates/<int:pk>/record/", runs.run_record, name="run-record"),
    path("estimates/<int:pk>/report.pdf", runs.run_file, {"kind": "pdf"}, name="run-pdf"),
    path("estimates/<int:pk>/report.docx", runs.run_file, {"kind": "docx"}, name="run-docx"),
    path("estimates/<int:pk>/tables.xlsx", runs.run_file, {"kind": "xlsx"}, name="run-xlsx"),
    path("estimates/<int:pk>/tables.zip", runs.run_file, {"kind": "tables"}, name="run-tables"),
    path("estimates/<int:pk>/inputs.zip", runs.run_file, {"kind": "inputs"}, name="run-inputs"),
    path("reports/", stocks.reports, name="reports"),
    path("stocks/new/", stocks.edit_stock, name="new-stock"),
    path("stocks/<int:pk>/", stocks.stock, name="stock"),
    path("stocks/<int:pk>/edit/", stocks.edit_stock, name="edit-stock"),
    path("stocks/<int:pk>/series.xlsx", stocks.stock_workbook, name="stock-xlsx"),
    path("stocks/<int:stock_pk>/published/new/", stocks.published, name="new-published"),
    path("published/<int:pk>/", stocks.published, name="published"),
]
