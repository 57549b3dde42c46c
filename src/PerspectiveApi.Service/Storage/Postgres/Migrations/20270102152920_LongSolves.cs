using Microsoft.EntityFrameworkCore.Migrations;
using Npgsql.EntityFrameworkCore.PostgreSQL.Metadata;

#nullable disable

namespace PerspectiveApi.Service.Storage.Postgres.Migrations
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
                type: "bytea",
                nullable: true);

            migrationBuilder.CreateTable(
                name: "alternatives",
                columns: table => new
                {
                    job_id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    position = table.Column<int>(type: "integer", nullable: false),
                    objective = table.Column<double>(type: "double precision", nullable: false),
                    solution = table.Column<byte[]>(type: "bytea", nullable: false),
                    report = table.Column<byte[]>(type: "bytea", nullable: true)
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
                    job_id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    number = table.Column<int>(type: "integer", nullable: false),
                    state = table.Column<string>(type: "text", nullable: false),
                    token = table.Column<string>(type: "text", nullable: true, collation: "C"),
                    fall_back = table.Column<string>(type: "text", nullable: true, collation: "C"),
                    heartbeat_at = table.Column<DateTime>(type: "timestamp with time zone", nullable: false),
                    nodes = table.Column<long>(type: "bigint", nullable: false),
                    failures = table.Column<int>(type: "integer", nullable: false)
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
                    job_id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    holder = table.Column<string>(type: "text", nullable: true, collation: "C"),
                    count = table.Column<int>(type: "integer", nullable: false),
                    bound = table.Column<double>(type: "double precision", nullable: false),
                    tree = table.Column<byte[]>(type: "bytea", nullable: false)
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
                    id = table.Column<long>(type: "bigint", nullable: false)
                        .Annotation("Npgsql:ValueGenerationStrategy", NpgsqlValueGenerationStrategy.IdentityByDefaultColumn),
                    job_id = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    owner = table.Column<string>(type: "text", nullable: false, collation: "C"),
                    state = table.Column<string>(type: "text", nullable: false),
                    attempts = table.Column<int>(type: "integer", nullable: false),
                    round = table.Column<long>(type: "bigint", nullable: false)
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
                CREATE FUNCTION record_state_change() RETURNS trigger LANGUAGE plpgsql AS $$
                BEGIN
                    INSERT INTO state_changes (job_id, owner, state, attempts, round) VALUES (NEW.id, NEW.owner, NEW.state, NEW.attempts, 0);
                    RETURN NULL;
                END $$;
                CREATE TRIGGER job_accepted AFTER INSERT ON jobs FOR EACH ROW EXECUTE FUNCTION record_state_change();
                CREATE TRIGGER job_moved AFTER UPDATE OF state ON jobs FOR EACH ROW WHEN (OLD.state <> NEW.state)
                    EXECUTE FUNCTION record_state_change();
                """);
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.Sql("DROP FUNCTION record_state_change CASCADE;");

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
