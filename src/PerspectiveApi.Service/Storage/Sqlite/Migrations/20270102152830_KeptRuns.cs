using Microsoft.EntityFrameworkCore.Migrations;

#nullable disable

namespace PerspectiveApi.Service.Storage.Sqlite.Migrations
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
                type: "TEXT",
                nullable: true);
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
