# QGIS's bindings belong to the system Python, so the environment is made from it.
PYTHON := .venv/bin/python
export QT_QPA_PLATFORM ?= offscreen
# A worker on each core, with one BLAS thread each, or they fight over the cores.
ALL_CORES := -n auto --dist worksteal
ONE_THREAD := OPENBLAS_NUM_THREADS=1
# The files that check the most for their time.
QUICK_TESTS := $(patsubst %,tests/core/test_%.py,kriging variogram model model_file validation \
	back_transform right_numbers numbers preparation mean) \
	$(patsubst %,tests/algorithms/test_%.py,interface krige table_spellings) \
	tests/files tests/released/test_interfaces.py tests/test_imports.py tests/test_translation.py

.PHONY: bench bench-accuracy docs demo record test test-quick test-core test-qgis340 test-qgis344 test-windows lint manual package pictures translations

demo:
	@scripts/setup.sh qgis
	@$(MAKE) --no-print-directory package
	python3 scripts/demo.py

test:
	@scripts/setup.sh dev
	python3 scripts/translations.py compile
	$(ONE_THREAD) $(PYTHON) -m pytest $(ALL_CORES) $(ARGS)

test-quick:
	@$(MAKE) --no-print-directory test ARGS="-q $(QUICK_TESTS) $(ARGS)"

test-core:
	@scripts/setup.sh core
	$(ONE_THREAD) .venv-core/bin/python -m pytest -q $(ALL_CORES) tests/core tests/files -m "not slow" \
		-W ignore::pytest.PytestConfigWarning $(ARGS)

test-qgis340:
	scripts/test_other_qgis.sh trixie $(ARGS)

test-qgis344:
	scripts/test_conda_qgis.sh 3.44 $(ARGS)

test-windows:
	scripts/test_windows.sh $(ARGS)

lint:
	@scripts/setup.sh dev
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	scripts/typecheck.sh

package:
	@scripts/setup.sh package
	python3 scripts/package.py

record:
	@scripts/setup.sh dev
	$(PYTHON) scripts/record_release.py $(or $(COMMIT),HEAD)

bench:
	@scripts/setup.sh bench
	$(PYTHON) benchmarks/default_run.py
	$(PYTHON) benchmarks/local_variance.py speed
	$(PYTHON) benchmarks/covariate_speed.py
	$(PYTHON) benchmarks/whole_survey.py
	$(PYTHON) benchmarks/decisions.py
	$(PYTHON) benchmarks/along.py speed
	$(PYTHON) benchmarks/barriers.py speed
	$(PYTHON) benchmarks/cokriging.py speed
	$(PYTHON) benchmarks/dense.py speed
	$(PYTHON) benchmarks/peers.py
	$(PYTHON) benchmarks/speed.py

ACCURACY = surveys local_variance covariates along barriers cokriging totals walker censored \
	polygon_totals dense passes gaps rates dependence accuracy

# One that misses a target fails the run, but only after all have printed their tables.
bench-accuracy:
	@scripts/setup.sh bench
	status=0; for name in $(ACCURACY); do $(PYTHON) benchmarks/$$name.py || status=1; done; exit $$status

docs:
	@scripts/setup.sh dev
	python3 scripts/translations.py compile
	$(PYTHON) scripts/reference.py en
	$(PYTHON) scripts/reference.py pt

manual:
	@scripts/setup.sh package
	python3 scripts/manual.py

pictures:
	@scripts/setup.sh pictures
	for language in en pt; do \
		$(PYTHON) scripts/pictures.py $$language && $(PYTHON) scripts/screenshots.py $$language light || exit; \
	done

translations:
	python3 scripts/translations.py update
