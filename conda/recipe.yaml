# rattler-build build --recipe conda
# conda-forge has neither zfec nor sigmf, so pip fetches them into packages of their own.
context:
  version: 1.2.0
  zfec: 1.6.0.0
  sigmf: 1.14.0

recipe:
  name: gr-marc

outputs:
  - package: { name: zfec, version: "${{ zfec }}" }
    build:
      script:
        content: python -m pip install --no-deps zfec==${{ zfec }}
        env: { PIP_NO_INDEX: "False" }
    requirements:
      build:
        - if: linux and aarch64 # it has no wheel there
          then: ${{ compiler('c') }}
      host: [python, pip, setuptools]
      run: [python]
    tests:
      - python: { imports: [zfec] }
    about: { license: GPL-2.0-or-later, summary: An erasure code }

  - package: { name: sigmf, version: "${{ sigmf }}" }
    build:
      noarch: python
      script:
        content: python -m pip install --no-deps sigmf==${{ sigmf }}
        env: { PIP_NO_INDEX: "False" }
    requirements:
      host: [python, pip]
      run: [python >=3.10, defusedxml, jsonschema, numpy]
    tests:
      - python: { imports: [sigmf] }
    about: { license: LGPL-3.0-or-later, summary: The Signal Metadata Format }

  - package: { name: gr-marc, version: "${{ version }}" }
    source:
      path: ..
    build:
      noarch: python
      script: python -m pip install --no-deps --no-build-isolation .
      python:
        entry_points: ["marc = gnuradio.marc.cli:main"]
    requirements:
      host: [python, pip, setuptools >=77]
      run:
        - python >=3.10
        - charset-normalizer >=3.4
        - cloudpickle >=2.2
        - cryptography >=38
        - loky >=3.4
        - matplotlib-base >=3.7
        - numba >=0.61,<0.69
        - numpy >=1.24
        - pillow >=9.4
        - platformdirs >=3
        - psutil >=5.9.4
        - pydantic >=2.7
        - pysoundfile >=0.12
        - pyyaml >=6
        - rich >=13
        - scipy >=1.10
        - sigmf >=1.2.9
        - typer >=0.19.2
        - typing-extensions >=4.6.1
        - zfec >=1.5.7.4
      run_constraints:
        - gnuradio-core >=3.10.1,<3.11
    tests:
      - files: { source: [LICENSE, README.md] }
        requirements: { run: [gnuradio-core] }
        script:
          - marc send LICENSE README.md --out received
          - marc ber ldpc --ebn0 6 --cycles 100
          - marc record LICENSE README.md --scenario wideband -o air
          - marc decode air.sigmf-meta --out decoded
    about:
      license: GPL-3.0-or-later
      license_file: LICENSE
      summary: Relay links with joint network and channel decoding, for GNU Radio
