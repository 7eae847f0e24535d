# This workflow has never been run. It builds the Python package for each platform, and publishes nothing.
name: wheels

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
    paths: ["python/**", "Cargo.*", ".github/workflows/wheels.yml"]

permissions:
  contents: read

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, target: x86_64 }
          - { os: ubuntu-24.04-arm, target: aarch64 }
          - { os: windows-latest, target: x64 }
          - { os: macos-latest, target: universal2-apple-darwin }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      # The package's licences are links.
      - run: git config --global core.symlinks true
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.x"
      - uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          manylinux: auto
          rust-toolchain: stable
          args: --release --locked --manifest-path python/Cargo.toml --out dist
      - run: pip install dist/*.whl trimesh scipy shapely networkx rtree pillow pytest
      # These three need a GPU adapter, or Linux.
      - run: pytest python/tests --ignore-glob '*/test_clip.py' --ignore-glob '*/test_manual.py' --ignore-glob '*/test_threads.py'
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.os }}
          path: dist

  sdist:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: rustup update --no-self-update stable && rustup default stable
      - run: pipx run maturin sdist --manifest-path python/Cargo.toml --out dist
      - run: python3 -m venv /tmp/fresh && /tmp/fresh/bin/pip install dist/*.tar.gz && /tmp/fresh/bin/python -I -c 'import clipspace'
      - uses: actions/upload-artifact@v4
        with:
          name: sdist
          path: dist
