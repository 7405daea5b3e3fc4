package report

import (
	"passiveimpact/internal/render/page"
	"passiveimpact/params"
)

func loadReviewOrders(dir string, _ *params.Document, names page.Names) (orders []storedOrder, unread []error) {
	return
}
