name: RF exposure
description: Fail when the firmware's transmit power breaks a rule, or differs from what was approved.
inputs:
  paths:
    description: Folders or declarations to check, one on a line.
    default: "."
  reports:
    description: Reports to write beside the job's summary, one [FORMAT:]FILE on a line.
    default: ""
runs:
  using: composite
  steps:
    - name: Install pytest-rfexposure
      id: install
      shell: bash
      run: |
        "$(command -v python3 || command -v python)" -I -m venv "$RUNNER_TEMP/rfexposure"
        python="$RUNNER_TEMP/rfexposure/bin/python"
        [ -e "$python" ] || python="$RUNNER_TEMP/rfexposure/Scripts/python"
        "$python" -I -m pip install --quiet "$GITHUB_ACTION_PATH"
        echo "python=$python" >> "$GITHUB_OUTPUT"
    - name: rfexposure check
      shell: bash
      env:
        RF_PYTHON: ${{ steps.install.outputs.python }}
        RF_PATHS: ${{ inputs.paths }}
        RF_REPORTS: ${{ inputs.reports }}
      run: |
        arguments=("--report=md:$GITHUB_STEP_SUMMARY")
        while IFS= read -r line; do [ -z "$line" ] || arguments+=("--report=$line"); done <<< "$RF_REPORTS"
        arguments+=(--)
        while IFS= read -r line; do [ -z "$line" ] || arguments+=("$line"); done <<< "$RF_PATHS"
        # -I keeps the repository's own Python files off the import path.
        "$RF_PYTHON" -I -m pytest_rfexposure check "${arguments[@]}"
