#!/bin/sh
# Brings Temporal's two schemas to this image's version. Safe to repeat. The SQL_* variables name the server.
set -eu

migrate() {
  temporal-sql-tool --db "$1" setup-schema --version 0.0
  temporal-sql-tool --db "$1" update-schema --schema-dir "/etc/temporal/schema/postgresql/v12/$2/versioned"
}

migrate temporal temporal
migrate temporal_visibility visibility
