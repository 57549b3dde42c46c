using System;
using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace PerspectiveApi.Service.Storage.Postgres.Migrations
{
    /// <inheritdoc />
    public partial class Comparisons : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<string>(
                name: "progress",
                table: "log_lines",
                type: "text",
                nullable: true,
                collation: "C");

            migrationBuilder.AddColumn<string>(
                name: "comparison_id",
                table: "idempotency_keys",
                type: "text",
                nullable: true,
                collation: "C");

            migrationBuilder.CreateTable(
                name: "comparisons",
                columns: table => new
                {
                    id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    owner = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    name = table.Column<string>(type: "text", nullable: true, collation: "C"),
                    created_at = table.Column<DateTime>(type: "timestamp with time zone", nullable: false),
                    plan = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    owns_jobs = table.Column<bool>(type: "boolean", nullable: false),
                    cancel_requested = table.Column<bool>(type: "boolean", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_comparisons", x => x.id);
                });

            migrationBuilder.CreateTable(
                name: "comparison_runs",
                columns: table => new
                {
                    comparison_id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    position = table.Column<int>(type: "integer", nullable: false),
                    problem_id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    variant = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    seed = table.Column<int>(type: "integer", nullable: true),
                    job_id = table.Column<string>(type: "text", nullable: true, collation: "C")
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_comparison_runs", x => new { x.comparison_id, x.position });
                    table.ForeignKey(
                        name: "FK_comparison_runs_comparisons_comparison_id",
                        column: x => x.comparison_id,
                        principalTable: "comparisons",
                        principalColumn: "id",
                        onDelete: ReferentialAction.Cascade);
                    table.ForeignKey(
                        name: "FK_comparison_runs_jobs_job_id",
                        column: x => x.job_id,
                        principalTable: "jobs",
                        principalColumn: "id",
                        onDelete: ReferentialAction.SetNull);
                });

            migrationBuilder.CreateIndex(
                name: "IX_idempotency_keys_comparison_id",
                table: "idempotency_keys",
                column: "comparison_id");

            migrationBuilder.CreateIndex(
                name: "IX_comparison_runs_job_id",
                table: "comparison_runs",
                column: "job_id");

            migrationBuilder.CreateIndex(
                name: "IX_comparisons_owner_id",
                table: "comparisons",
                columns: new[] { "owner", "id" });

            migrationBuilder.AddForeignKey(
                name: "FK_idempotency_keys_comparisons_comparison_id",
                table: "idempotency_keys",
                column: "comparison_id",
                principalTable: "comparisons",
                principalColumn: "id",
                onDelete: ReferentialAction.Cascade);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropForeignKey(
                name: "FK_idempotency_keys_comparisons_comparison_id",
                table: "idempotency_keys");

            migrationBuilder.DropTable(
                name: "comparison_runs");

            migrationBuilder.DropTable(
                name: "comparisons");

            migrationBuilder.DropIndex(
                name: "IX_idempotency_keys_comparison_id",
                table: "idempotency_keys");

            migrationBuilder.DropColumn(
                name: "progress",
                table: "log_lines");

            migrationBuilder.DropColumn(
                name: "comparison_id",
                table: "idempotency_keys");
        }
    }
}
