using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace PerspectiveApi.Service.Storage.Sqlite.Migrations
{
    /// <inheritdoc />
    public partial class LongSolves : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<byte[]>(
                name: "reduced_costs",
                table: "results",
                type: "BLOB",
                nullable: true);

            migrationBuilder.CreateTable(
                name: "alternatives",
                columns: table => new
                {
                    job_id = table.Column<string>(type: "TEXT", nullable: false),
                    position = table.Column<int>(type: "INTEGER", nullable: false),
                    objective = table.Column<double>(type: "REAL", nullable: false),
                    solution = table.Column<byte[]>(type: "BLOB", nullable: false),
                    report = table.Column<byte[]>(type: "BLOB", nullable: true)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_alternatives", x => new { x.job_id, x.position });
                    table.ForeignKey(
                        name: "FK_alternatives_jobs_job_id",
                        column: x => x.job_id,
                        principalTable: "jobs",
                        principalColumn: "id",
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateTable(
                name: "helpers",
                columns: table => new
                {
                    job_id = table.Column<string>(type: "TEXT", nullable: false),
                    number = table.Column<int>(type: "INTEGER", nullable: false),
                    state = table.Column<string>(type: "TEXT", nullable: false),
                    token = table.Column<string>(type: "TEXT", nullable: true),
                    fall_back = table.Column<string>(type: "TEXT", nullable: true),
                    heartbeat_at = table.Column<DateTime>(type: "TEXT", nullable: false),
                    nodes = table.Column<long>(type: "INTEGER", nullable: false),
                    failures = table.Column<int>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_helpers", x => new { x.job_id, x.number });
                    table.ForeignKey(
                        name: "FK_helpers_jobs_job_id",
                        column: x => x.job_id,
                        principalTable: "jobs",
                        principalColumn: "id",
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateTable(
                name: "parts",
                columns: table => new
                {
                    job_id = table.Column<string>(type: "TEXT", nullable: false),
                    id = table.Column<string>(type: "TEXT", nullable: false),
                    holder = table.Column<string>(type: "TEXT", nullable: true),
                    count = table.Column<int>(type: "INTEGER", nullable: false),
                    bound = table.Column<double>(type: "REAL", nullable: false),
                    tree = table.Column<byte[]>(type: "BLOB", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_parts", x => new { x.job_id, x.id });
                    table.ForeignKey(
                        name: "FK_parts_jobs_job_id",
                        column: x => x.job_id,
                        principalTable: "jobs",
                        principalColumn: "id",
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateTable(
                name: "state_changes",
                columns: table => new
                {
                    id = table.Column<long>(type: "INTEGER", nullable: false)
                        .Annotation("Sqlite:Autoincrement", true),
                    job_id = table.Column<string>(type: "TEXT", nullable: false),
                    owner = table.Column<string>(type: "TEXT", nullable: false),
                    state = table.Column<string>(type: "TEXT", nullable: false),
                    attempts = table.Column<int>(type: "INTEGER", nullable: false),
                    round = table.Column<long>(type: "INTEGER", nullable: false)
                },
                constraints: table =>
                {
                    table.PrimaryKey("PK_state_changes", x => x.id);
                    table.ForeignKey(
                        name: "FK_state_changes_jobs_job_id",
                        column: x => x.job_id,
                        principalTable: "jobs",
                        principalColumn: "id",
                        onDelete: ReferentialAction.Cascade);
                });

            migrationBuilder.CreateIndex(
                name: "IX_problems_base_id",
                table: "problems",
                column: "base_id");

            migrationBuilder.CreateIndex(
                name: "IX_helpers_state",
                table: "helpers",
                column: "state");

            migrationBuilder.CreateIndex(
                name: "IX_state_changes_job_id",
                table: "state_changes",
                column: "job_id");

            migrationBuilder.CreateIndex(
                name: "IX_state_changes_owner_round_id",
                table: "state_changes",
                columns: new[] { "owner", "round", "id" });

            migrationBuilder.Sql("""
                CREATE TRIGGER job_accepted AFTER INSERT ON jobs BEGIN
                    INSERT INTO state_changes (job_id, owner, state, attempts, round) VALUES (NEW.id, NEW.owner, NEW.state, NEW.attempts, 0);
                END;
                CREATE TRIGGER job_moved AFTER UPDATE OF state ON jobs WHEN OLD.state <> NEW.state BEGIN
                    INSERT INTO state_changes (job_id, owner, state, attempts, round) VALUES (NEW.id, NEW.owner, NEW.state, NEW.attempts, 0);
                END;
                """);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.Sql("DROP TRIGGER job_accepted; DROP TRIGGER job_moved;");

            migrationBuilder.DropTable(
                name: "alternatives");

            migrationBuilder.DropTable(
                name: "helpers");

            migrationBuilder.DropTable(
                name: "parts");

            migrationBuilder.DropTable(
                name: "state_changes");

            migrationBuilder.DropIndex(
                name: "IX_problems_base_id",
                table: "problems");

            migrationBuilder.DropColumn(
                name: "reduced_costs",
                table: "results");
        }
    }
}
