# Each target sets up what it needs on Debian 12 or 13. `make package` needs only Python.
QGIS_PYTHON = .venv-qgis/bin/python
NEWEST_PYTHON = .venv-newest/bin/python
export QT_QPA_PLATFORM = offscreen
export PROJ_NETWORK = OFF
# The tests start many processes, and each would compile the package anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test package lint test-qgis test-newest test-latest mutants docs benchmarks system clean

demo: .venv-qgis/ready
	$(MAKE) --no-print-directory package
	$(QGIS_PYTHON) -m tools.demo build/demo

# Both environments at once, a core each.
test: .venv-qgis/ready .venv-newest/ready
	OPENBLAS_NUM_THREADS=1 $(MAKE) --no-print-directory --keep-going -j2 --output-sync=target test-qgis lint test-newest

package:
	python3 tools/package.py dist/pz90.zip

lint: .venv-newest/ready
	$(NEWEST_PYTHON) -m ruff check .
	$(NEWEST_PYTHON) -m ruff format --check .
	$(NEWEST_PYTHON) -m mypy
	$(NEWEST_PYTHON) -m bandit --quiet --recursive pz90_core pz90_qgis

test-qgis: .venv-qgis/ready
	$(QGIS_PYTHON) -m pytest -q -p no:cacheprovider -m "not long"

test-newest: .venv-newest/ready
	$(NEWEST_PYTHON) -m pytest -q -p no:cacheprovider

# Debian testing, which has today's QGIS and PROJ. The first run builds it in a folder; see tools/latest.sh.
TESTS = -m "not long"
test-latest: | system
	sh tools/latest.sh OPENBLAS_NUM_THREADS=1 python3 -m pytest -q -p no:cacheprovider $(TESTS)

mutants: .venv-newest/ready
	$(NEWEST_PYTHON) -m pip install --quiet -r tools/requirements-mutants.txt
	$(NEWEST_PYTHON) -m tools.mutants

# The algorithm reference, and the tutorials' pictures in both languages.
docs: .venv-qgis/ready
	$(QGIS_PYTHON) -m tools.reference
	$(QGIS_PYTHON) -m tools.pictures

benchmarks: .venv-qgis/ready .venv-newest/ready
	$(NEWEST_PYTHON) -m pip install --quiet -r benchmarks/requirements.txt
	$(QGIS_PYTHON) -m benchmarks.reproject
	sh tools/latest.sh python3 -m benchmarks.reproject
	for name in transformer provider cloud catalogue extracts gravity regional; do $(NEWEST_PYTHON) -m benchmarks.$$name || exit 1; done

system:
	@sh tools/install-system-packages.sh

# PyQGIS belongs to Debian's own Python, whichever is first on the path.
.venv-qgis/ready: tools/requirements-qgis.txt | system
	/usr/bin/python3 -m venv --system-site-packages .venv-qgis
	$(QGIS_PYTHON) -m pip install --quiet -r $<
	touch $@

.venv-newest/ready: tools/requirements-newest.txt | system
	python3 -m venv .venv-newest
	$(NEWEST_PYTHON) -m pip install --quiet --upgrade -r $<
	touch $@

clean:
	rm -rf build dist .venv-qgis .venv-newest
