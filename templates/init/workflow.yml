name: Daily job

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

permissions:
  contents: read
  id-token: write # Logs in to Snowflake with no stored secret.

jobs:
  daily:
    runs-on: ubuntu-latest
    env:
      SNOWFLAKE_ACCOUNT: ${{ vars.SNOWFLAKE_ACCOUNT }}
      SNOWFLAKE_ROLE: ${{ vars.SNOWFLAKE_ROLE }}
      SNOWFLAKE_WAREHOUSE: ${{ vars.SNOWFLAKE_WAREHOUSE }}
      SNOWFLAKE_DATABASE: ${{ vars.SNOWFLAKE_DATABASE }}
      SNOWFLAKE_SCHEMA: ${{ vars.SNOWFLAKE_SCHEMA }}
      SNOWFLAKE_COMPUTE_POOL: ${{ vars.SNOWFLAKE_COMPUTE_POOL }}
    steps:
      - uses: actions/checkout@v5
      # Name the GitHub repository that holds snowsubmit, and a commit of it.
      - uses: YOUR_ORG/snowsubmit@COMMIT
        with:
          app: daily
          oidc: true
          # A re-run of this workflow run attaches to its job if that is still running.
          idempotency-key: ${{ github.repository }}/${{ github.run_id }}/${{ github.job }}
