name: rqlc check
description: Checks .rql files, and annotates the lines that break a rule. It needs no database.
branding:
  icon: check-circle
  color: green

inputs:
  paths:
    description: Files and folders to check, separated by spaces, or one on each line if any holds a space.
    default: "."
  enforce:
    description: The properties to enforce, such as P2,P4. Left empty, rqlc.json decides, and otherwise all are.
    default: ""
  strict:
    description: With true, every allow is ignored. Left empty, rqlc.json decides.
    default: ""
  dialect:
    description: Also report what this dialect cannot express. Left empty, rqlc.json decides.
    default: ""

runs:
  using: composite
  steps:
    - name: Build rqlc, without the database drivers
      shell: bash
      working-directory: ${{ github.action_path }}
      run: test -f dist/check.js || node scripts/prepare.js

    # Inputs reach the script as variables, so that no value is ever read as shell code.
    - name: Check
      shell: bash
      env:
        RQLC_PATHS: ${{ inputs.paths }}
        RQLC_ENFORCE: ${{ inputs.enforce }}
        RQLC_STRICT: ${{ inputs.strict }}
        RQLC_DIALECT: ${{ inputs.dialect }}
      run: |
        flags=(--format github)
        if [[ -n $RQLC_ENFORCE ]]; then flags+=(--enforce "$RQLC_ENFORCE"); fi
        if [[ -n $RQLC_DIALECT ]]; then flags+=(--dialect "$RQLC_DIALECT"); fi
        case $RQLC_STRICT in
          true) flags+=(--strict) ;;
          false) flags+=(--no-strict) ;;
          "") ;;
          *) echo "::error::strict must be true or false" && exit 2 ;;
        esac
        if [[ $RQLC_PATHS == *$'\n'* ]]; then IFS=$'\n'; fi
        node "$GITHUB_ACTION_PATH/bin/rqlc.js" check "${flags[@]}" -- $RQLC_PATHS
