using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace PerspectiveApi.Service.Storage.Postgres.Migrations
{
    /// <inheritdoc />
    public partial class KeptRuns : Migration
    {
        /// <inheritdoc />
        protected override void Up(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.AddColumn<string>(
                name: "kept",
                table: "comparison_runs",
                type: "text",
                nullable: true,
                collation: "C");
        }

        /// <inheritdoc />
        protected override void Down(MigrationBuilder migrationBuilder)
        {
            migrationBuilder.DropColumn(
                name: "kept",
                table: "comparison_runs");
        }
    }
}
