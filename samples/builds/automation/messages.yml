# Copy this to .github/workflows/. merrbuild is not on PyPI, so set the repository variable
# MERRBUILD_URL to its git URL. End that with @COMMIT: another version may write another table.
name: Syntax error messages

on:
  push:
  pull_request:
  schedule:
    - cron: "17 3 * * *"

permissions:
  contents: read

jobs:
  messages:
    # The table follows the generator's state numbers: use the Bison that you commit with.
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4

      - name: Install the tools
        env:
          MERRBUILD_URL: ${{ vars.MERRBUILD_URL }}
        run: |
          sudo apt-get update
          sudo apt-get install -y bison
          pipx install "git+${MERRBUILD_URL:?set this repository variable}"

      - name: Check the messages
        if: github.event_name != 'schedule'
        run: |
          merrbuild check --format junit > "$RUNNER_TEMP/merrbuild.xml"

      - name: Keep the results
        if: ${{ !cancelled() && github.event_name != 'schedule' }}
        uses: actions/upload-artifact@v4
        with:
          name: merrbuild-junit
          path: ${{ runner.temp }}/merrbuild.xml

      - name: Regenerate and show the diff
        if: github.event_name == 'schedule'
        run: |
          merrbuild
          git add --intent-to-add .
          git diff --exit-code
