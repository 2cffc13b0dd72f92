# conda env create -f environment.yml && conda activate paretolib && ./run_all.sh
# A test keeps this list in step with pyproject.toml, and `./run_all.sh test conda` makes it and runs a notebook in it.
name: paretolib
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.13 # one version, as Binder needs; the project supports 3.11 to 3.14
  - distributed
  - hatchling
  - hypothesis
  - ipykernel
  - ipywidgets>=8.1
  - joblib>=1.4
  - jupyterlab>=4.2
  - matplotlib>=3.9
  - mypy
  - nbconvert
  - nbval
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - papermill>=2.6
  - pytest>=9
  - pytest-timeout
  - pytest-xdist>=3.8
  - pyyaml
  - ruff
  - scipy>=1.16
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - pip
  - pip:
      - import-linter
      - jupyterlite-core>=0.8.7
      - jupyterlite-pyodide-kernel>=0.8.7
      - latex2mathml
      - moocore>=0.3; sys_platform != 'emscripten'
      - playwright
      - psutil>=5.9; sys_platform != 'emscripten'
      - pymoo>=0.6.1
      - -e .
