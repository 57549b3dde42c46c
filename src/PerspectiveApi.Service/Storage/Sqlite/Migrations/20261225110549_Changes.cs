using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace PerspectiveApi.Service.Storage.Sqlite.Migrations
{
    /// <inheritdoc />
    public partial class Changes : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<byte[]>(
                name: "activities",
                table: "results",
                type: "BLOB",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "base_id",
                table: "problems",
                type: "TEXT",
                nullable: true);

            migrationBuilder.AddColumn<string>(
                name: "fix",
                table: "jobs",
                type: "TEXT",
                nullable: true);

            migrationBuilder.CreateTable(
                name: "batches",
                columns: table => new
                {
                    id = table.Column<string>(type: "TEXT", nullable: false),
                    owner = table.Column<string>(type: "TEXT", nullable: false),
                    problem_id = table.Column<string>(type: "TEXT", nullable: false),
                    name = table.Column<string>(type: "TEXT", nullable: true),
                    created_at = table.Column<DateTime>(type: "TEXT", nullable: false),
                    cancel_requested = table.Column<bool>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_batches", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "changes",
                columns: table => new
                {
                    problem_id = table.Column<string>(type: "TEXT", nullable: false),
                    position = table.Column<int>(type: "INTEGER", nullable: false),
                    hash = table.Column<string>(type: "TEXT", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_changes", x => new { x.problem_id, x.position });
                    table.ForeignKey(
                        name: "FK_changes_blobs_hash",
                        column: x => x.hash,
                        principalTable: "blobs",
                        principalColumn: "hash",
                        onDelete: ReferentialAction.Restrict);
                    table.ForeignKey(
                        name: "FK_changes_problems_problem_id",
                        column: x => x.problem_id,
                        principalTable: "problems",
                        principalColumn: "id",
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateTable(
                name: "fixes",
                columns: table => new
                {
                    job_id = table.Column<string>(type: "TEXT", nullable: false),
                    solution = table.Column<byte[]>(type: "BLOB", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_fixes", x => x.job_id);
                    table.ForeignKey(
                        name: "FK_fixes_jobs_job_id",
                        column: x => x.job_id,
                        principalTable: "jobs",
                        principalColumn: "id",
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateTable(
                name: "batch_items",
                columns: table => new
                {
                    batch_id = table.Column<string>(type: "TEXT", nullable: false),
                    position = table.Column<int>(type: "INTEGER", nullable: false),
                    name = table.Column<string>(type: "TEXT", nullable: false),
                    job_id = table.Column<string>(type: "TEXT", nullable: true),
                    refusal = table.Column<string>(type: "TEXT", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_batch_items", x => new { x.batch_id, x.position });
                    table.ForeignKey(
                        name: "FK_batch_items_batches_batch_id",
                        column: x => x.batch_id,
                        principalTable: "batches",
                        principalColumn: "id",
                        onDelete: ReferentialAction.Cascade);
                    table.ForeignKey(
                        name: "FK_batch_items_jobs_job_id",
                        column: x => x.job_id,
                        principalTable: "jobs",
                        principalColumn: "id",
                        onDelete: ReferentialAction.SetNull);
                });

            // Adding the foreign key by itself would rebuild the table, outside the migration's transaction.
            migrationBuilder.Sql(
                "ALTER TABLE idempotency_keys ADD COLUMN batch_id TEXT NULL "
                + "CONSTRAINT FK_idempotency_keys_batches_batch_id REFERENCES batches (id) ON DELETE CASCADE;");

            migrationBuilder.CreateIndex(
                name: "IX_idempotency_keys_batch_id",
                table: "idempotency_keys",
                column: "batch_id");

            migrationBuilder.CreateIndex(
                name: "IX_batch_items_job_id",
                table: "batch_items",
                column: "job_id");

            migrationBuilder.CreateIndex(
                name: "IX_batches_owner_id",
                table: "batches",
                columns: new[] { "owner", "id" });

            migrationBuilder.CreateIndex(
                name: "IX_changes_hash",
                table: "changes",
                column: "hash");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropForeignKey(
                name: "FK_idempotency_keys_batches_batch_id",
                table: "idempotency_keys");

            migrationBuilder.DropTable(
                name: "batch_items");

            migrationBuilder.DropTable(
                name: "changes");

            migrationBuilder.DropTable(
                name: "fixes");

            migrationBuilder.DropTable(
                name: "batches");

            migrationBuilder.DropIndex(
                name: "IX_idempotency_keys_batch_id",
                table: "idempotency_keys");

            migrationBuilder.DropColumn(
                name: "activities",
                table: "results");

            migrationBuilder.DropColumn(
                name: "base_id",
                table: "problems");

            migrationBuilder.DropColumn(
                name: "fix",
                table: "jobs");

            migrationBuilder.DropColumn(
                name: "batch_id",
                table: "idempotency_keys");
        }
    }
}
